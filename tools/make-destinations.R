# Writes the simulated data sets `sim_trips` and `sim_zones`. Run it from the package's folder:
#
#   Rscript tools/make-destinations.R

source(file.path("inst", "bench", "destinations.R"))
city <- destinations(n_trips = 4000, n_zones = 100, lambda = 0.6, seed = 1)

sim_zones <- city$zones
home <- sim_zones[city$trips$origin, ]
sim_trips <- data.frame(
  origin = home$zone, origin_x = home$x, origin_y = home$y, origin_access = home$access,
  city$trips[c("owner", "zone", "mode")]
)

save(sim_trips, file = file.path("data", "sim_trips.rda"), compress = "xz")
save(sim_zones, file = file.path("data", "sim_zones.rda"), compress = "xz")

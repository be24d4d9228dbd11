# Writes data/electricity.rda and data/travel_mode.rda from the packages that publish them.

published <- function(name, package) {
  utils::data(list = name, package = package, envir = environment())
  as.data.frame(get(name))
}

wide <- published("Electricity", "mlogit")
obs <- rep(seq_len(nrow(wide)), each = 4)
alt <- rep(1:4, nrow(wide))
electricity <- data.frame(
  id = as.integer(wide$id[obs]), obs, alt, choice = as.integer(wide$choice[obs] == alt)
)
for (name in c("pf", "cl", "loc", "wk", "tod", "seas")) {
  electricity[[name]] <- as.double(t(wide[paste0(name, 1:4)]))
}

long <- published("TravelMode", "AER")
travel_mode <- data.frame(
  obs = as.integer(as.character(long$individual)), alt = long$mode,
  choice = as.integer(long$choice == "yes"),
  lapply(long[c("wait", "vcost", "travel", "gcost", "income", "size")], as.double)
)

save(electricity, file = "data/electricity.rda", compress = "xz")
save(travel_mode, file = "data/travel_mode.rda", compress = "xz")

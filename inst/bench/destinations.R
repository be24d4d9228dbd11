# Simulated choices of mode and destination: a nested logit with modes above destinations.
#
# destinations() makes a city: `trips`, `zones`, `alternatives` (keyed by zone and mode) and the
# coefficients, `truth`. destination_weights() makes importance weights for sampling its zones, and
# add_travel() adds to a sample, or to the full table, the columns that `truth` names.

destination_modes <- data.frame(
  row.names = c("car", "transit", "bike"),
  fixed_minutes = c(4, 5, 0), minutes_per_km = c(1.8, 2.4, 4),
  fixed_cost = c(0, 1.5, 0), cost_per_km = c(0.2, 0.05, 0)
)

destination_coefficients <- c(
  time = -0.06, cost = -0.25, log_jobs = 0.6, transit = 0.6, bike = -1, car_owner = 1.5
)

# Zones lie in a square of 30 km. Jobs, parking charges and transit stops gather at its centre.
simulate_zones <- function(n_zones) {
  x <- round(runif(n_zones, 0, 30), 2)
  y <- round(runif(n_zones, 0, 30), 2)
  central <- exp(-sqrt((x - 15)^2 + (y - 15)^2) / 8)
  data.frame(
    zone = seq_len(n_zones), x, y, jobs = ceiling(rlnorm(n_zones, 6 + 2 * central, 0.7)),
    parking = round(8 * central * runif(n_zones), 1),
    access = round(2 + 30 * (1 - central) * runif(n_zones), 1)
  )
}

# Adds the attributes to rows that have `origin`, `owner`, `zone` and `mode`.
add_travel <- function(data, zones) {
  from <- data$origin
  to <- data$zone
  mode <- match(levels(data$mode), rownames(destination_modes))[data$mode]
  rate <- function(name) destination_modes[[name]][mode]
  km <- 1 + sqrt((zones$x[from] - zones$x[to])^2 + (zones$y[from] - zones$y[to])^2)
  data$transit <- as.integer(mode == 2L)
  data$bike <- as.integer(mode == 3L)
  data$car_owner <- data$owner * (mode == 1L)
  data$time <- rate("fixed_minutes") + rate("minutes_per_km") * km +
    data$transit * (zones$access[from] + zones$access[to])
  data$cost <- rate("fixed_cost") + rate("cost_per_km") * km + (mode == 1L) * zones$parking[to]
  data$log_jobs <- log(zones$jobs)[to]
  data
}

# Importance weights that know the origin but not the model: a `prob` for sample_alternatives().
destination_weights <- function(zones, decay = 0.25) {
  # One matrix product gives the squared distances, as |a|^2 + |b|^2 - 2 a'b.
  square <- zones$x^2 + zones$y^2
  from <- cbind(square, 1, zones$x, zones$y)
  to <- decay^2 * rbind(1, square, -2 * zones$x, -2 * zones$y)
  function(trips) {
    exp(-sqrt(abs(from[trips$origin, , drop = FALSE] %*% to))) *
      rep.int(as.double(zones$jobs), rep.int(nrow(trips), nrow(zones)))
  }
}

# The rows of `alternatives` that the trips from one origin choose. Owning a car moves a whole nest,
# so one table of zones by modes serves them all.
choose_destinations <- function(origin, owner, alternatives, zones, lambda) {
  beta <- destination_coefficients
  rows <- add_travel(c(alternatives, list(origin = origin, owner = 0L)), zones)
  utility <- Reduce(`+`, Map(`*`, rows[names(beta)], beta))
  weight <- matrix(exp((utility - max(utility)) / lambda), nrow(zones))
  upper <- outer(owner, c(beta[["car_owner"]], 0, 0)) +
    rep(lambda * log(colSums(weight)), each = length(owner))
  mode <- max.col(upper - log(-log(runif(length(upper)))), "first")
  zone <- integer(length(mode))
  for (m in unique(mode)) {
    zone[mode == m] <- sample.int(nrow(zones), sum(mode == m), TRUE, weight[, m])
  }
  (mode - 1L) * nrow(zones) + zone
}

destinations <- function(n_trips = 4000, n_zones = 100, lambda = 0.6, seed = 1) {
  set.seed(seed)
  zones <- simulate_zones(n_zones)
  alternatives <- expand.grid(
    zone = zones$zone, mode = rownames(destination_modes), KEEP.OUT.ATTRS = FALSE
  )
  trips <- data.frame(origin = sample.int(n_zones, n_trips, TRUE), owner = rbinom(n_trips, 1, 0.6))
  chosen <- integer(n_trips)
  for (rows in split(seq_len(n_trips), trips$origin)) {
    origin <- trips$origin[rows[1L]]
    chosen[rows] <- choose_destinations(origin, trips$owner[rows], alternatives, zones, lambda)
  }
  trips[c("zone", "mode")] <- lapply(alternatives, `[`, chosen)
  list(
    trips = trips, zones = zones, alternatives = alternatives,
    truth = c(destination_coefficients, lambda = lambda)
  )
}

# Real panels that other packages ship, as long data with the columns id, obs, alt, choice and the
# attributes. Each package's help credits those who collected them.

data_of <- function(name, package) {
  as.data.frame(get(utils::data(list = name, package = package, envir = environment())))
}

# Purchases of a brand, from a table with columns such as `price.keebler`.
scanner_panel <- function(name) {
  wide <- data_of(name, "mlogit")
  do.call(rbind, lapply(levels(wide$choice), function(brand) {
    x <- function(variable) wide[[paste0(variable, ".", brand)]]
    data.frame(
      id = wide$id, obs = seq_len(nrow(wide)), alt = brand, choice = wide$choice == brand,
      price = x("price"), disp = x("disp"), feat = x("feat")
    )
  }))
}

# Dutch rail trips, with prices in guilders and times in hours.
train_panel <- function() {
  wide <- data_of("Train", "mlogit")
  do.call(rbind, lapply(c("A", "B"), function(alt) {
    x <- function(name) wide[[paste0(name, "_", alt)]]
    data.frame(
      id = wide$id, obs = wide$choiceid, alt, choice = wide$choice == alt, price = x("price") / 100,
      time = x("time") / 60, change = x("change"), comfort = x("comfort")
    )
  }))
}

# Digital cameras: 16 tasks of four cameras and an opt-out.
camera_panel <- function() {
  people <- get(utils::data("camera", package = "bayesm", envir = environment()))
  do.call(rbind, Map(function(person, id) {
    data.frame(
      id, obs = rep(1:16, each = 5), alt = 1:5, choice = rep(person$y, each = 5) == 1:5, person$X
    )
  }, people, seq_along(people)))
}

# Credit cards in pairs, of which the table has the differences.
bank_panel <- function(columns) {
  pairs <- get(utils::data("bank", package = "bayesm", envir = environment()))$choiceAtt
  one <- function(alt) {
    data.frame(
      id = pairs$id, obs = seq_len(nrow(pairs)), alt, choice = pairs$choice == alt,
      pairs[columns] * alt
    )
  }
  rbind(one(1), one(0))
}

# The data with a 0/1 column for each alternative but the first.
with_constants <- function(data) {
  for (alt in unique(data$alt)[-1]) data[[alt]] <- as.numeric(data$alt == alt)
  data
}

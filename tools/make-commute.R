# Writes the simulated example data and its model files. Run from the package's root.
set.seed(1)
people <- 150L
n <- people * 6L
id <- rep(seq_len(people), each = 6L)
between <- function(low, high) round(stats::runif(n, low, high))
data <- data.frame(
  ID = id, CAR_AV = stats::rbinom(people, 1L, 0.8)[id],
  BUS_TIME = between(25, 70), BUS_COST = between(1, 4),
  RAIL_TIME = between(15, 55), RAIL_COST = between(2, 8),
  CAR_TIME = between(10, 50), CAR_COST = between(3, 10)
)
# Bus and rail share a normal error, which gives the nested model something to find.
transit <- stats::rnorm(n, sd = 1.5)
utility <- cbind(transit, transit + 0.4, ifelse(data$CAR_AV == 1L, 0.6, -Inf)) +
  stats::rnorm(people, -0.8, 0.4)[id] * as.matrix(data[c(3L, 5L, 7L)]) / 10 -
  0.35 * as.matrix(data[c(4L, 6L, 8L)]) - log(matrix(stats::rexp(3L * n), n))
data$CHOICE <- max.col(utility, "first")
utils::write.table(data, "inst/extdata/simulated-commute.dat", sep = "\t", quote = FALSE,
                   row.names = FALSE)

write_model <- function(name, title, family, time = "B_TIME", beta = NULL, more = NULL) {
  writeLines(c(
    "// For simulated-commute.dat, whose travellers and choices are simulated.", "",
    "[ModelDescription]", sprintf("\"Simulated commuters: %s\"", title), "",
    "[Choice]", "CHOICE", "", "[Beta]", "// name start lower upper fixed",
    paste(c("ASC_RAIL", "ASC_CAR", "B_TIME", "B_COST"), "0 -10 10 0"), beta, "",
    "[Utilities]", "// id name availability terms",
    sprintf("1 Bus one %s * bus_time + B_COST * BUS_COST", time),
    sprintf("2 Rail one ASC_RAIL * one + %s * rail_time + B_COST * RAIL_COST", time),
    sprintf("3 Car CAR_AV ASC_CAR * one + %s * car_time + B_COST * CAR_COST", time), "",
    "[Expressions]", "one = 1", "bus_time = BUS_TIME / 10", "rail_time = RAIL_TIME / 10",
    "car_time = CAR_TIME / 10", "", "[Ratios]", "B_TIME B_COST value_of_ten_minutes", "",
    "[Model]", family, more
  ), file.path("inst/extdata", name))
}
write_model("logit.mod", "logit", "$MNL")
write_model("nested.mod", "bus and rail in a nest", "$NL",
            more = c("", "[NLNests]", "transit 1 1 10 0 1 2", "private 1 1 10 1 3"))
write_model("panel.mod", "a normal time coefficient for each person", "$MNL", "B_TIME [ S_TIME ]",
            "S_TIME 0.5 -10 10 0",
            c("", "[PanelData]", "ID", "B_TIME_S_TIME", "", "[Draws]", "200"))

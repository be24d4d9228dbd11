# The probit, heteroscedastic, regret and MDCEV models, each with its summary(), against mlogit
# where it has the model. Apollo's example data are read from the folder that RUMFIT_SHARED names.
# Most of the half minute that this takes is mlogit's probit.
#
#   Rscript inst/bench/choice-rules.R

library(rumfit)
source(system.file("bench", "measure.R", package = "rumfit"))

compare <- function(model, fit, peer = NULL, peer_times = 1) {
  loglik <- fit()$loglik
  own <- median_seconds(function() summary(fit()))
  other <- peer_loglik <- NA_real_
  if (!is.null(peer)) {
    other <- median_seconds(function() peer_loglik <<- summary(peer())$logLik[[1]], peer_times)
  }
  data.frame(
    model, seconds = own, mlogit = other, ratio = other / own, loglik = sprintf("%.3f", loglik),
    mlogit_loglik = sprintf("%.3f", peer_loglik)
  )
}

mlogit_data <- function(name) as.data.frame(get(utils::data(list = name, package = "mlogit")))

probit <- function() {
  wide <- mlogit_data("Mode")
  long <- stats::reshape(wide, direction = "long", varying = 2:9, timevar = "alt", idvar = "obs")
  indexed <- dfidx::dfidx(wide, choice = "choice", varying = 2:9)
  compare(
    "probit, Mode", function() rum(choice ~ cost + time, long, "obs", "alt", link = "probit"),
    function() mlogit::mlogit(choice ~ cost + time, indexed, probit = TRUE, R = 100, seed = 20)
  )
}

heteroscedastic <- function() {
  trips <- mlogit_data("ModeCanada")
  by_bus <- trips$case[trips$alt == "bus" & trips$choice == 1]
  trips <- droplevels(trips[trips$noalt == 4 & trips$alt != "bus" & !trips$case %in% by_bus, ])
  indexed <- dfidx::dfidx(trips, idx = c("case", "alt"))
  formula <- choice ~ freq + cost + ivt + ovt | urban + income
  compare(
    "heteroscedastic, ModeCanada",
    function() rum(formula, trips, "case", "alt", reference = "car", link = "heteroscedastic"),
    function() mlogit::mlogit(formula, indexed, reflevel = "car", heterosc = TRUE), 3
  )
}

apollo_data <- function(name) {
  utils::read.csv(sprintf("%s/data/apollo_%s.csv.gz", Sys.getenv("RUMFIT_SHARED"), name))
}

regret <- function() {
  wide <- apollo_data("modeChoiceData")
  wide <- cbind(wide[wide$SP == 1, ], access_car = 0)
  modes <- c("car", "bus", "air", "rail")
  stacked <- function(name) unlist(wide[paste0(name, "_", modes)], use.names = FALSE)
  long <- data.frame(
    id = wide$ID, obs = seq_len(nrow(wide)), alt = rep(modes, each = nrow(wide)),
    choice = modes[wide$choice], sapply(c("av", "time", "cost", "access"), stacked)
  )
  compare("regret, mode choices", function() {
    rum(choice ~ time + cost + access, long, "obs", "alt", "id", "av", link = "regret")
  })
}

mdcev <- function() {
  days <- apollo_data("timeUseData")
  activities <- list(
    outside = c(1, 6, 10:12), work = 2, school = 3, shopping = 4, private = 5, leisure = 7:9
  )
  hours <- function(k) rowSums(days[sprintf("t_a%02d", k)]) / 60
  days[names(activities)] <- lapply(activities, hours)
  baseline <- list(
    work = ~ delta_work + b_work_fulltime * occ_full_time + b_work_weekend * weekend,
    school = ~delta_school, shopping = ~delta_shopping, private = ~delta_private,
    leisure = ~ delta_leisure + b_leisure_weekend * weekend
  )
  own <- setdiff(unlist(lapply(baseline, all.vars)), names(days))
  start <- stats::setNames(-3 * startsWith(own, "delta"), own)
  compare("MDCEV, time use", function() {
    time <- outcome_mdcev(names(activities), baseline, "outside")
    rum_joint(list(time = time), days, start, "indivID")
  })
}

with_apollo_data <- if (dir.exists(Sys.getenv("RUMFIT_SHARED"))) rbind(regret(), mdcev())
show_table("Other choice rules", rbind(probit(), heteroscedastic(), with_apollo_data))

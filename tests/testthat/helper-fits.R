# rum() on data with the columns obs and alt.
fit_long <- function(formula, data, ...) {
  call <- match.call()
  call[[1]] <- quote(rum)
  call[c("obs", "alt")] <- list("obs", "alt")
  eval(call, parent.frame())
}

at_start <- rum_control(max_iter = 0)

electricity_formula <- choice ~ pf + cl + loc + wk + tod + seas | 0
six_normals <- c(pf = "n", cl = "n", loc = "n", wk = "n", tod = "n", seas = "n")

plain_draws <- function(n, ...) rum_draws(n, ..., importance = FALSE)

# A small panel with unequal choice sets and panel lengths, and columns for every kind of model.
ragged_panel <- function(n_people = 40, n_alts = 5, seed = 1) {
  data <- withr::with_preserve_seed({
    set.seed(seed)
    x <- matrix(rnorm(n_people * 4 * n_alts * 3), ncol = 3)
    data <- choose_from(x, matrix(rnorm(n_people * 3, 0.5), n_people), n_people, 4, n_alts)
    data$av <- as.integer(data$choice == 1 | runif(nrow(data)) < 0.7)
    data$age <- rnorm(n_people)[data$id]
    data$w <- runif(n_people, 0.5, 2)[data$id]
    data$group <- c("a", "b", "c")[1 + data$obs %% 3]
    data$nest <- c("odd", "even")[2 - data$alt %% 2]
    data[runif(n_people * 4)[data$obs] < 0.8, ]
  })
  data$obs <- match(data$obs, unique(data$obs))
  data$id <- match(data$id, unique(data$id))
  data
}

# The Swissmetro survey as long data, as its usual logit example selects and scales it.
swissmetro_long <- function() {
  wide <- utils::read.delim(shared_file("data", "swissmetro.dat"))
  wide <- wide[wide$PURPOSE %in% c(1, 3) & wide$CHOICE != 0, ]
  mode <- function(alt, code, prefix, pays) {
    column <- function(suffix) wide[[paste0(prefix, suffix)]]
    data.frame(
      obs = seq_len(nrow(wide)), id = wide$ID, alt, choice = wide$CHOICE == code,
      av = column("_AV") * (alt == "sm" | wide$SP != 0), time = column("_TT") / 100,
      cost = column("_CO") * pays / 100, group = wide$GROUP
    )
  }
  rbind(
    mode("train", 1, "TRAIN", wide$GA == 0), mode("sm", 2, "SM", wide$GA == 0),
    mode("car", 3, "CAR", 1)
  )
}

fit_swissmetro <- function(...) {
  rum(choice ~ time + cost, swissmetro_long(), "obs", "alt", avail = "av", reference = "sm", ...)
}

swissmetro_names <- c(
  ASC_CAR = "(Intercept):car", ASC_TRAIN = "(Intercept):train", B_COST = "cost", B_TIME = "time",
  S_TIME = "sd.time"
)

# Compares a fit with the reference results of a model. `names` maps their names to the fit's, and
# `inverted` are those that the fit holds as reciprocals.
expect_reference <- function(fit, model, names = NULL, inverted = NULL, within = 0.001,
                             relative = 0.01) {
  expected <- utils::read.csv(shared_file("bison", "expected.csv"))
  expected <- expected[expected$model == model, ]
  own <- c(names, swissmetro_names)[expected$parameter]
  estimate <- coef(fit)[own]
  flip <- expected$parameter %in% inverted
  slope <- ifelse(flip, 1 / estimate^2, 1)
  estimate[flip] <- 1 / estimate[flip]
  error <- function(type) slope * sqrt(diag(vcov(fit, type)))[own]
  testthat::expect_lt(abs(logLik(fit) - expected$loglik[1]), within)
  testthat::expect_lt(max(abs(estimate - expected$estimate) / expected$se), 5 * relative)
  testthat::expect_lt(max(abs(error("hessian") / expected$se - 1)), relative)
  testthat::expect_lt(max(abs(error("robust") / expected$robust_se - 1)), relative)
}

# Runs `code` once on each vector path that this processor has.
on_every_path <- function(code) {
  code <- substitute(code)
  for (path in offered_simd_paths()) {
    withr::with_envvar(c(RUMFIT_SIMD = path), eval(code, parent.frame()))
  }
}

local_cluster <- function(env = parent.frame()) {
  cluster <- parallel::makePSOCKcluster(2)
  parallel::clusterCall(cluster, eval, call(".libPaths", .libPaths()))
  withr::defer(for (i in 1:2) try(parallel::stopCluster(cluster[i]), silent = TRUE), env)
  cluster
}

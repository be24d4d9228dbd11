# Saves small fits with their results in tests/testthat/fixtures. Later releases must open these
# files and give the same results, so each release has files of its own and none is replaced.
#
#   Rscript tools/make-fixtures.R families | simulation | kinds | study

library(rumfit)

trips <- travel_mode[travel_mode$obs %% 2 == 0, ]
trips$group <- ifelse(trips$size > 1, "party", "alone")
homes <- electricity[electricity$id <= 40, ]
wide <- reshape(
  trips[c("obs", "alt", "gcost", "wait")], direction = "wide", idvar = "obs", timevar = "alt"
)
wide$mode <- as.character(trips$alt[trips$choice == 1])
wide$income <- trips$income[trips$choice == 1]
two <- wide[wide$mode %in% c("car", "train"), ]

by_trip <- function(...) rum(choice ~ gcost + wait, trips, "obs", "alt", ...)
by_home <- function(...) {
  rum(choice ~ pf + cl + loc + wk + tod + seas | 0, homes, "obs", "alt", "id", draws = 64, ...)
}

families <- function() {
  list(
    logit = rum(choice ~ poly(gcost, 2) + wait | income, trips, "obs", "alt", weights = "size"),
    one_row = rum(mode ~ income, wide),
    nested = by_trip(nests = list(ground = c("train", "bus", "car"))),
    cross_nested = by_trip(
      nests = nesting(list(public = c("train", "bus"), own = c("train", "car")), shared = TRUE),
      fixed = c(lambda = 0.7)
    ),
    scale = by_trip(scale = "group"),
    mixed = by_home(random = c(cl = "n", loc = "n", wk = "ln"), correlated = c("cl", "loc")),
    wtp_space = by_home(wtp = "pf", random = c(loc = "n", scale = "ln")),
    latent_class = by_home(classes = 2),
    utilities = rum_utilities(
      list(train = ~ a + b * (gcost.train / 100)^power, car = ~ b * (gcost.car / 100)^power),
      two, "mode", c(a = 0, b = -1, power = 1)
    ),
    probit = rum_utilities(
      list(train = ~ a + b * gcost.train, car = ~ b * gcost.car), two, "mode", c(a = 0, b = 0),
      link = "probit"
    )
  )
}

simulation <- function() {
  tastes <- c(cl = "n", loc = "n", wk = "n")
  commute <- system.file("extdata", "simulated-commute.dat", package = "rumfit")
  model_file <- function(name, ...) {
    path <- system.file("extdata", name, package = "rumfit")
    run_biogeme(path, read_biogeme_data(commute)[1:360, ], ...)
  }
  options <- merge(sim_zones, data.frame(mode = levels(sim_trips$mode)))
  sampled <- sample_alternatives(
    sim_trips[1:150, ], options, c("zone", "mode"), 6, prob = "jobs", unit = "zone", logsum_size = 6
  )
  sampled$km <- sqrt((sampled$x - sampled$origin_x)^2 + (sampled$y - sampled$origin_y)^2)
  on_sample <- function(...) rum(.chosen ~ mode + km + log(jobs) | 0, sampled, ...)
  offers <- reshape(
    homes[c("id", "obs", "alt", "pf", "cl", "loc", "tod", "seas")], direction = "wide",
    idvar = c("id", "obs"), timevar = "alt", sep = ""
  )
  offers$choice <- homes$alt[homes$choice == 1]
  by_offer <- function(taste, start, ...) {
    text <- paste("~ b * pf# + t * tod# + s * seas# + c * cl# +", taste, "* loc#")
    utilities <- lapply(1:4, function(k) as.formula(gsub("#", k, text), globalenv()))
    rum_utilities(
      setNames(utilities, 1:4), offers, "choice", c(b = 0, t = 0, s = 0, c = 0, start), id = "id",
      ...
    )
  }
  by_draws <- function(draws, ...) {
    rum(
      choice ~ pf + cl + loc + wk + tod + seas | 0, homes, "obs", "alt", "id", draws = draws, ...
    )
  }
  list(
    centred = by_draws(rum_draws(128, importance = TRUE), random = tastes, correlated = TRUE),
    centred_pca = by_draws(rum_draws(128, factor = "pca"), random = tastes, correlated = TRUE),
    centred_shapes = by_draws(
      rum_draws(128, importance = TRUE), random = c(cl = "triangular", loc = "censored")
    ),
    centred_classes = by_draws(128, random = c(loc = "n"), classes = 2),
    lattice = by_draws(rum_draws(101, "lattice"), random = tastes),
    plain_lattice = by_draws(rum_draws(101, "lattice", importance = FALSE), random = tastes),
    corrected = by_draws(rum_draws(128, "mc", correct_bias = TRUE), random = tastes),
    nested_file = model_file("nested.mod"),
    panel_file = model_file("panel.mod", draws = 64),
    sampled = on_sample(),
    sampled_nested = on_sample(nests = "mode"),
    discrete = by_offer(
      "l", c(low = 0, high = 2, w_low = 0.5, w_high = 0.5),
      discrete = list(l = list(low ~ w_low, high ~ w_high))
    ),
    per_observation = by_offer(
      "(l + sd_id * z + sd_obs * e)", c(l = 1, sd_id = 1, sd_obs = 0.5),
      random = c(z = "normal", e = "normal"), per_obs = "e", draws = 64
    )
  )
}

# Every kind that the tests know. They keep the results that send a fit back to the C code.
kinds <- function() {
  helpers <- new.env(parent = asNamespace("rumfit"))
  testthat::source_test_helpers("tests/testthat", helpers)
  lapply(helpers$fit_every_kind(), function(fit) {
    list(fit = fit, results = helpers$stored_results(fit))
  })
}

# What a study stores beside fits. Each comes with a call on `x`, and its value.
study <- function() {
  design <- choice_design(
    list(brand = c("A", "B", "C"), price = 1:3), 2, 6, outside = "none",
    prior = rum_prior(c(price = -0.5), 0.2)
  )
  posterior <- suppressWarnings(
    by_home(random = c(loc = "n", wk = "n"), mcmc = rum_mcmc(chains = 2, warmup = 200, draws = 100))
  )
  offers <- market(data.frame(product = c("air", "car"), gcost = 90, wait = c(50, 0)))
  stored <- function(x, call) list(x = x, call = call, value = suppressWarnings(eval(call)))
  list(
    design = stored(design, quote(unclass(summary(x)))),
    posterior = stored(posterior, quote(list(coef(x), shares(x, conditional = TRUE), shares(x)))),
    model = stored(
      rum_model(by_trip(), like = c(tram = "train")), quote(shares(x, interval = "delta"))
    ),
    calibrated = stored(
      list(calibrate_shares(by_trip(), c(air = 0.3, car = 0.7), offers), offers),
      quote(elasticities(x[[1]], "gcost", x[[2]], interval = "delta"))
    )
  )
}

with_expected <- function(fit) {
  stopifnot(converged(fit))
  list(fit = fit, expected = list(
    coefficients = coef(summary(fit)), robust = vcov(fit, "robust"), loglik = logLik(fit),
    probability = predict(fit), shares = shares(fit, fit$data, conditional = TRUE),
    scores = sandwich::estfun(fit)
  ))
}

set <- commandArgs(trailingOnly = TRUE)[1]
name <- switch(
  set, families = "fits-%s", simulation = "fits-%s-simulation", kinds = "kinds-%s",
  study = "study-%s"
)
file <- sprintf(paste0("tests/testthat/fixtures/", name, ".rds"), packageVersion("rumfit"))
if (file.exists(file)) stop(file, " is released, and stays as it is.")
fixtures <- if (set %in% c("kinds", "study")) {
  match.fun(set)()
} else {
  lapply(match.fun(set)(), with_expected)
}
saveRDS(fixtures, file, compress = "xz", version = 3)

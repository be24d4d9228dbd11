# A small fit of every kind that the C code can compute. The test of damaged fits and
# `make portable` take all of them, so a new kernel, outcome or way of drawing needs one line here.

fit_every_kind <- function() {
  panel <- ragged_panel(30, 4)
  long <- function(..., formula = choice ~ x1 + x2 + x3 | 0) {
    rum(formula, panel, "obs", "alt", "id", avail = "av", ...)
  }
  mixed <- function(..., random = c(x1 = "n", x2 = "n"), draws = 40) {
    long(random = random, draws = draws, ...)
  }
  trips <- wide_trips()
  wide <- function(train, start, ...) {
    utilities <- list(train = train, car = ~ b * gcost.car)
    rum_utilities(utilities, trips, "mode", c(a = 0, b = 0, start), id = "id", ...)
  }
  options <- merge(sim_zones, data.frame(mode = levels(sim_trips$mode)))
  sampled <- function(method, ..., nests = "mode") {
    sample <- sample_alternatives(
      sim_trips[1:80, ], options, c("zone", "mode"), 6, method = method, prob = "jobs",
      unit = "zone", ...
    )
    rum(.chosen ~ mode + log(jobs) | 0, sample, nests = nests)
  }
  survey <- simulated_survey(20)
  answers <- function(formula, ...) survey_fit(formula, survey, id = "id", draws = 40, ...)
  joint <- function(attitude, start, ...) {
    outcomes <- list(
      mode = outcome_choice("mode", list(train = ~ a + attitude, car = ~ b * gcost.car)),
      grade = outcome_ordered("grade", ~ attitude * gcost.bus, rows = ~ id > 5),
      fare = outcome_normal("gcost.air", ~ m + l * attitude)
    )
    start <- c(a = 0, b = 0, m = 1, l = 0.1, start)
    rum_joint(outcomes, trips, start, "id", define = list(attitude = attitude), ...)
  }
  days <- function(baselines, ...) {
    start <- c(a_work = 0, a_shop = 0, a_play = 0, b = 0)
    rum_joint(time_use(baselines), simulate_days(12, 3), start, ...)
  }
  model_file <- function(...) {
    commute <- read_biogeme_data(example_file("simulated-commute.dat"))
    run_biogeme(file_holding(c(...)), commute[1:200, ])
  }
  calls <- alist(
    logit = long(formula = choice ~ x1 + x2 | age, weights = "w"),
    nested = long(nests = "nest"),
    cross_nested = long(nests = nesting(list(a = 1:3, b = 3:4), shared = TRUE)),
    scaled = long(scale = "group"),
    scaled_nested = long(formula = choice ~ x1 + x2, nests = "nest", scale = "group"),
    classes = long(classes = latent(2, ~age), control = rum_control(starts = 1)),
    mixed = fit_long(
      electricity_formula, electricity[electricity$id <= 60, ], id = "id",
      random = six_normals[2:4], draws = 128
    ),
    centred = mixed(draws = rum_draws(40, importance = TRUE), correlated = TRUE),
    shapes = mixed(
      random = c(x1 = "triangular", x2 = "censored", x3 = "ln"), draws = plain_draws(40)
    ),
    singular = fit_panel(
      taste_panel(function(n) 0.5 + outer(rnorm(n), c(0.05, 1, -1)), 40, 6, seed = 3),
      correlated = TRUE, draws = 64
    ),
    lattice = mixed(draws = rum_draws(41, "lattice")),
    corrected = mixed(draws = rum_draws(64, "mc", correct_bias = TRUE)),
    wtp_space = mixed(wtp = "x3", random = c(x1 = "n"), draws = rum_draws(40, "faure")),
    mixed_nested = mixed(nests = "nest", draws = rum_draws(40, "halton_fl")),
    centred_nested = mixed(nests = "nest", scale = "group"),
    mixed_scaled = mixed(scale = "group", draws = plain_draws(40)),
    mixed_classes = mixed(
      random = c(x1 = "n"), classes = 2, draws = rum_draws(40, "mlhs"),
      control = rum_control(starts = 1)
    ),
    tape = wide(~ a + b * gcost.train^power + c * tanh(wait.train), c(power = 1, c = 0)),
    mixed_tape = wide(
      ~ a + b * gcost.train + s * z - exp(t * e) * wait.train, NULL, fixed = c(s = 1, t = 0.5),
      random = c(z = "normal", e = "normal"), per_obs = "e", draws = 20
    ),
    binary_probit = wide(~ a + b * gcost.train, NULL, link = "probit"),
    probit = long(link = "probit", draws = 20),
    mixed_probit = mixed(
      link = "probit", random = c(x1 = "n"), draws = rum_draws(12, inner = 3),
      control = rum_control(max_iter = 3)
    ),
    heteroscedastic = long(link = "heteroscedastic"),
    regret = long(link = "regret"),
    mixed_regret = mixed(link = "regret", draws = 20),
    sampled = sampled("without_replacement", logsum_size = 6),
    unbiased = sampled(
      "independent", logsum_size = 6, nests = nesting("mode", correct_bias = TRUE)
    ),
    expanded = sampled("replacement"),
    ordered = rum_ordered(grade ~ x1 + x2, graded(panel)),
    mixed_ordered = rum_ordered(
      grade ~ x1 + x2, graded(panel), "probit", "id", c(`(Intercept)` = "normal"), draws = 40
    ),
    ranks = answers(ranks(rank, stage_scales = TRUE) ~ size + price | 0, frequency = "f"),
    best_worst = answers(best_worst(best, worst) ~ size + price | 0, random = c(size = "n")),
    pairs = answers(best_worst(best, worst, sequential = FALSE) ~ size + price | 0),
    counts = answers(counts(n) ~ size + price | 0),
    dual_response = answers(dual_response(choice, buy) ~ size + price | 0),
    outside = answers(I(choice & buy) ~ size + price | 0, outside = "none"),
    wide_ranks = rum_joint(
      list(order = outcome_ranks(
        c("mode", "second"), list(train = ~ a + b * gcost.train, car = ~ b * gcost.car, bus = ~0)
      )),
      cbind(trips, second = ifelse(trips$obs %% 3 == 0, "bus", NA)), c(a = 0, b = 0), "id"
    ),
    joint = joint(~ b * wait.train, NULL),
    hybrid = joint(
      ~ g * wait.train + exp(s * z), c(g = 0), fixed = c(s = 0.5), random = c(z = "normal"),
      draws = 20
    ),
    mdcev = days(mdcev_baselines, draws = 20),
    mixed_mdcev = days(
      list(work = ~ a_work + z, shop = ~ a_shop + b * x, play = ~a_play), id = "id",
      random = c(z = "normal"), draws = rum_draws(12, inner = 3)
    ),
    traits = mixed(traits = ~age, scale = ~age),
    ties = answers(ranks(rank - (rank == 3)) ~ size + price | 0),
    part_pairs = answers(best_worst(best, ifelse(id > 3, worst, NA), FALSE) ~ size + price | 0),
    nested_mdcev = rum_joint(
      time_use(mdcev_baselines, profile = "hybrid", nests = list(out = c("shop", "play"))),
      simulate_days(30, 3), c(a_work = 0, a_shop = 0, a_play = 0, b = 0), draws = 20
    ),
    selection_bias = model_file(
      readLines(example_file("nested.mod")), "[Beta] W 0.3 -9 9 1", "[SelectionBias] 1 W"
    ),
    ordinal_file = model_file(
      "[Choice] CHOICE [Beta] B 0 -9 9 0 T 0 -9 9 0 U 1 -9 9 0", "[Model] $OL",
      "[Utilities] 1 A ID B * BUS_COST 2 Z ID $NONE", "[OrdinalLogit] 1 $NONE 2 T 3 U"
    )
  )
  env <- environment()
  lapply(calls, function(call) suppressMessages(suppressWarnings(eval(call, env))))
}

# Journeys by train or by car, a row for each, as if three were made by one person.
wide_trips <- function() {
  long <- travel_mode[c("obs", "alt", "gcost", "wait")]
  long[3:4] <- long[3:4] / 100
  wide <- stats::reshape(long, direction = "wide", idvar = "obs", timevar = "alt")
  wide$mode <- as.character(travel_mode$alt[travel_mode$choice == 1])
  wide <- wide[wide$mode %in% c("car", "train"), ]
  wide$id <- seq_len(nrow(wide)) %/% 3
  wide$grade <- findInterval(wide$gcost.bus, c(0.9, 1.4)) + 1
  wide
}

graded <- function(panel) {
  panel$grade <- cut(panel$x1 + panel$x3 + panel$age, c(-Inf, -1, 0, 1, Inf), ordered_result = TRUE)
  panel
}

# What sends a stored fit back to the C code. Each is tried on every kind, and may be refused.
uses_of_fit <- list(
  scores = function(fit) estfun.rum(fit),
  logsum = function(fit) logsum(fit),
  forecast = function(fit) {
    outcomes <- names(fit$model$outcomes) %||% list(NULL)
    lapply(outcomes, function(name) predict(fit, fit$data, conditional = TRUE, outcome = name))
  },
  tastes = function(fit) conditionals(fit)
)

# The further uses read no field that those do not, so damaged fits are spared them.
every_use <- c(
  uses_of_fit,
  simulated = function(fit) simulate(fit, seed = 1),
  integrand = function(fit) integrand_at(problem_of(fit), rum_points(5, length(fit$model$shapes)))
)

# For each use, its result or its error.
use_fit <- function(fit, uses = uses_of_fit) {
  lapply(uses, function(use) {
    tryCatch(suppressMessages(suppressWarnings(use(fit))), error = identity)
  })
}

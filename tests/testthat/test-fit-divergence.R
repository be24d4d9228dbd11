trips <- transform(travel_mode, hint = choice * obs %in% c(3, 20, 50, 90, 140))
trips <- transform(trips, id = (obs - 1) %/% 3, all = choice, a = 3 * sin(seq_along(obs)))
trips$b <- trips$a + trips$hint
no_bus <- trips[!trips$obs %in% with(trips, obs[alt == "bus" & choice == 1]), ]
public <- list(public = c("train", "bus"))
two_starts <- rum_control(starts = 2)
kinds <- list(
  nested = list(nests = public),
  cross_nested = list(nests = c(public, list(road = c("bus", "car")))),
  mixed = list(random = c(wait = "n"), draws = 128),
  mixed_nested = list(random = c(wait = "n"), nests = public, draws = 64),
  classes = list(classes = latent(2, common = "(Intercept)"), control = two_starts)
)

expect_diverges <- function(code, message) {
  expect_warning(fit <- code, message, class = "rumfit_separation")
  expect_false(converged(fit))
}

test_that("every kind of model names what diverges", {
  for (kind in kinds) {
    fit <- function(formula, data) do.call(rum, c(list(formula, data, "obs", "alt", "id"), kind))
    expect_diverges(fit(choice ~ gcost + wait, no_bus), "\\(Intercept\\):bus`.*Nobody chose `bus`")
    expect_diverges(fit(choice ~ gcost + wait + hint, trips), "hint`.*\\(separation\\)")
    expect_diverges(fit(choice ~ gcost + wait + a + b, trips), "a`.*b`.*\\(separation\\)")
  }
  expect_diverges(
    fit_long(choice ~ gcost + all, trips, id = "id", classes = 2, control = two_starts),
    "`class1.all`.*`class2.all`"
  )
})

test_that("a random scale, which makes the plateau very long, does not hide it", {
  people <- electricity[electricity$id <= 120, ]
  people <- people[!people$obs %in% with(people, obs[alt == 4 & choice == 1]), ]
  expect_diverges(fit_long(
    choice ~ pf + cl + loc + wk + tod + seas, people, id = "id", wtp = "pf",
    random = c(scale = "ln", loc = "n"), draws = 256
  ), "Nobody chose `4`")
})

test_that("models written as utilities name it too", {
  modes <- c("air", "train", "bus", "car")
  fit <- function(data, wait, start, ...) {
    wide <- reshape(
      data[c("obs", "id", "alt", "wait", "hint")], idvar = c("obs", "id"), timevar = "alt",
      direction = "wide"
    )
    wide$choice <- as.character(data$alt[data$choice == 1])
    constant <- c("0", paste0("asc_", modes[-1]))
    hint <- if ("b_hint" %in% names(start)) paste0("+ b_hint * hint.", modes)
    utilities <- lapply(paste0("~", constant, wait, " * wait.", modes, hint), as.formula)
    start <- c(start, b_wait = -3, setNames(numeric(3), constant[-1]))
    rum_utilities(setNames(utilities, modes), wide, "choice", start, id = "id", ...)
  }
  for (case in list(
    list("- exp(b_wait)", start = NULL, nests = public),
    list("- exp(b_wait + s * z)", start = c(s = 0.1), random = c(z = "normal"), draws = 64),
    list("- exp(b_wait)", start = NULL, classes = 2, control = two_starts)
  )) {
    expect_diverges(do.call(fit, c(list(no_bus), case)), "asc_bus`.*Nobody chose `bus`")
    case$start <- c(case$start, b_hint = 0)
    expect_diverges(do.call(fit, c(list(trips), case)), "b_hint`.*\\(separation\\)")
  }
})

test_that("a rare attribute that is once refused, and a spread of zero, raise no alarm", {
  trips$hint[which(trips$choice == 0)[100]] <- 1
  for (kind in kinds[c("nested", "mixed")]) {
    arguments <- c(list(choice ~ gcost + wait + hint, trips, "obs", "alt", "id"), kind)
    expect_true(converged(expect_no_warning(do.call(rum, arguments))))
  }
  same <- withr::with_seed(1, {
    choose_from(matrix(rnorm(3600), ncol = 2), matrix(1, 100, 2), 100, 6, 3)
  })
  fit <- expect_no_warning(fit_long(choice ~ x1 + x2 | 0, same, id = "id", random = c(x1 = "n")))
  expect_true(converged(fit))
})

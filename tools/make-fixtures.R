# Saves one small fit of each model family, with its results, in tests/testthat/fixtures. Later
# releases must open these files and give the same results, so each release has a file of its own.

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

fits <- list(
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

fixtures <- lapply(fits, function(fit) {
  stopifnot(converged(fit))
  list(fit = fit, expected = list(
    coefficients = coef(summary(fit)), robust = vcov(fit, "robust"), loglik = logLik(fit),
    probability = predict(fit), shares = shares(fit, fit$data, conditional = TRUE)
  ))
})
file <- paste0("tests/testthat/fixtures/fits-", packageVersion("rumfit"), ".rds")
saveRDS(fixtures, file, compress = "xz", version = 3)

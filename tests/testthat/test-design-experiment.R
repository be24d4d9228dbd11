phones <- list(brand = c("x", "b", "m"), price = c(1, 2, 3), camera = c("low", "high"))
belief <- rum_prior(c(brandb = 0.5, price = -0.8, camerahigh = 1), sd = c(price = 0.3))
by_task <- function(design, f) vapply(split(as.data.frame(design), design$task), f, NA)
profiles <- function(task) do.call(paste, task[-(1:3)])

plain_errors <- function(x, task, beta) {
  odds <- exp(drop(x %*% beta))
  p <- odds / ave(odds, task, FUN = sum)
  information <- crossprod(sqrt(p) * x) - crossprod(rowsum(p * x, task))
  c(d_error = det(information)^(-1 / ncol(x)), a_error = mean(diag(solve(information))))
}

test_that("the errors are those of plain R, also after a trip through a file", {
  design <- choice_design(phones, 3, 8, prior = belief)
  x <- model.matrix(~ brand + price + camera, design)[, -1]
  prices <- qnorm(ppoints(400), -0.8, 0.3)
  expected <- rowMeans(sapply(prices, function(b) plain_errors(x, design$task, c(0.5, 0, b, 1))))
  expect_equal(design_error(design), expected, tolerance = 2e-3)
  named <- rum_prior(c(belief$mean, brandm = 0), belief$sd)
  file <- tempfile(fileext = ".csv")
  write.csv(design, file)
  expect_equal(design_error(read.csv(file), prior = named), design_error(design))
  expect_identical(design_error(design[1:3, ])[["d_error"]], Inf)
})

test_that("a small search finds the best of all designs", {
  grid <- expand.grid(a = 0:2, b = 0:1)
  pairs <- combn(6, 2)
  best <- min(combn(ncol(pairs), 3, function(k) {
    x <- as.matrix(grid[c(pairs[, k]), ])
    tryCatch(plain_errors(x, rep(1:3, each = 2), c(1, -0.5))[[1]], error = function(e) Inf)
  }), na.rm = TRUE)
  design <- choice_design(list(a = 0:2, b = 0:1), 2, 3, prior = rum_prior(c(a = 1, b = -0.5)))
  expect_equal(design_error(design)[[1]], best)
})

test_that("threads and R's random state change nothing", {
  set.seed(1)
  before <- .Random.seed
  one <- choice_design(phones, 2, 9, prior = belief, threads = 1)
  expect_identical(one, choice_design(phones, 2, 9, prior = belief, threads = 2))
  expect_identical(before, .Random.seed)
})

test_that("every restriction holds at once", {
  design <- choice_design(
    c(phones, list(size = 1:4)), 2, 6, ~ brand + price * camera + size, n_blocks = 3,
    allow = ~ !(brand == "x" & price == 1) & (alt == 1 | size > 1), overlap = 1,
    better = c(price = "lower", camera = "higher")
  )
  expect_false(any(with(design, brand == "x" & price == 1 | alt == 2 & size == 1)))
  expect_true(all(by_task(design, function(t) any(lengths(lapply(t[-(1:3)], unique)) == 1))))
  expect_false(any(by_task(design, function(t) {
    diff(t$size) == 0 && t$brand[1] == t$brand[2] && diff(t$price) * diff(unclass(t$camera)) <= 0
  })))
  expect_false(anyDuplicated(lapply(split(design, design$task), function(t) sort(profiles(t)))) > 0)
  expect_identical(design$block, rep(1:3, each = 12))
  expect_lte(max(apply(table(design$block, design$brand), 2, function(n) diff(range(n)))), 2)
})

test_that("labels and an opt-out have constants, and go through a file", {
  design <- choice_design(
    phones[2:3], 2, 8, ~ camera | 1 | price, labels = c("shop", "web"), outside = "none"
  )
  expect_setequal(
    summary(design)$coefficients,
    c("(Intercept):none", "(Intercept):web", "camerahigh", "price:shop", "price:web")
  )
  file <- tempfile(fileext = ".csv")
  write.csv(design, file, row.names = FALSE)
  expect_equal(design_error(read.csv(file), ~ camera | 1 | price)[[1]], design_error(design)[[1]])
  pdf(NULL)
  on.exit(dev.off())
  expect_identical(sum(plot(design)$price), 16)
})

test_that("MaxDiff designs are balanced where they can be", {
  for (size in list(c(7, 3, 7), c(13, 4, 13), c(9, 3, 12), c(11, 5, 11))) {
    design <- choice_design(list(item = letters[seq_len(size[1])]), size[2], size[3])
    meetings <- crossprod(table(design$task, design$item))
    expect_length(unique(meetings[upper.tri(meetings)]), 1)
  }
})

test_that("the full factorial is never made", {
  many <- setNames(rep(list(1:5), 20), LETTERS[1:20])
  total <- as.formula(paste("~", paste(names(many), collapse = " + "), "<= 55"))
  design <- choice_design(many, 2, 30, allow = total, effort = 0.1)
  expect_lte(max(rowSums(design[names(many)])), 55)
})

test_that("what cannot be designed is refused by its cause", {
  expect_error(choice_design(phones, 2, 3), "4 coefficients need at least 4 tasks")
  expect_error(choice_design(phones, 2, 8, allow = ~ price > 3), "price > 3")
  expect_error(choice_design(phones, 2, 8, allow = ~ price > 2 & price < 2), "`allow`")
  expect_error(choice_design(phones, 2, 8, allow = ~ brand != "m"), "`brandm`")
  expect_error(choice_design(phones[2], 2, 4), "Only 3 different tasks")
  expect_error(choice_design(phones[2], 2, 2, better = c(price = "lower")), "dominance")
  expect_error(choice_design(phones, 2, 8, prior = rum_prior(c(prize = 1))), "`price`")
})

test_that("planned errors are those of fits, and a pilot makes a prior", {
  design <- choice_design(phones, 2, 6, prior = belief, n_blocks = 2, outside = "none")
  cards <- assign_blocks(design, 2000)
  values <- c(belief$mean, brandm = 0.2, "(Intercept):none" = -1)
  for (random in list(NULL, c(camerahigh = "normal"))) {
    roles <- list(obs = "task", alt = "alt", id = "id", outside = "none", random = random)
    truth <- c(values, if (!is.null(random)) c(sd.camerahigh = 1))
    model <- do.call(rum_model, c(list(~ brand + price + camera | 0, cards, truth), roles))
    cards$choice <- simulate(model, seed = 2)$sim_1
    fit <- do.call(rum, c(list(choice ~ brand + price + camera | 0, cards), roles))
    planned <- sample_size(design, model)
    expect_lt(max(abs(planned$se / sqrt(2000 * diag(vcov(fit))[planned$parameter]) - 1)), 0.1)
  }
  expect_equal(planned$n, ceiling((2.801585 * planned$se / planned$value)^2))
  pdf(NULL)
  on.exit(dev.off())
  expect_equal(plot(planned)$price[1], 0.05)
  again <- choice_design(phones, 2, 12, prior = fit, outside = "none")
  expect_lt(design_error(again)[[1]], design_error(design, prior = fit)[[1]])
})

# Wide data on three alternatives. Attributes are positive, and `c` is not always available.
wide_choices <- function(n_people = 30, n_each = 3, seed = 1) {
  withr::local_seed(seed)
  n <- n_people * n_each
  data <- data.frame(id = rep(seq_len(n_people), each = n_each), inc = runif(n, 1, 3))
  for (name in c(outer(c("x", "y"), c("a", "b", "c"), paste0))) data[[name]] <- runif(n, 0.2, 3)
  data$av <- runif(n) < 0.7
  data$group <- rep_len(c("g", "h"), n)
  taste <- rnorm(n_people, -1, 0.8)[data$id]
  v <- taste * data[c("xa", "xb", "xc")] + 0.5 * data[c("ya", "yb", "yc")] - log(rexp(3 * n))
  v$xc[!data$av] <- -Inf
  data$choice <- c("a", "b", "c")[max.col(v, "first")]
  data
}

# One utility for each alternative, from a call in `x` and `y`.
for_each_alternative <- function(call, alternatives = c(a = "a", b = "b", c = "c")) {
  lapply(alternatives, function(alt) {
    columns <- list(x = as.name(paste0("x", alt)), y = as.name(paste0("y", alt)))
    do.call(substitute, list(call, columns))
  })
}

fit_wide <- function(call, data, start, ...) {
  utilities <- if (is.list(call)) call else for_each_alternative(call)
  rum_utilities(utilities, data, "choice", start, avail = list(c = "av"), ...)
}

# Matrix, rows by alternatives: the utilities as R computes them, and -Inf where unavailable.
utilities_in_r <- function(utilities, data, values) {
  v <- vapply(utilities, function(call) {
    suppressWarnings(eval(call, c(as.list(values), data))) + numeric(nrow(data))
  }, numeric(nrow(data)))
  v[!data$av, "c"] <- -Inf
  v
}

chosen_shares <- function(v, data) {
  exp(v)[cbind(seq_len(nrow(v)), match(data$choice, colnames(v)))] / rowSums(exp(v))
}

wide_as_long <- function(data) {
  do.call(rbind, lapply(c("a", "b", "c"), function(alt) {
    data.frame(
      data[c("id", "inc", "group")], obs = seq_len(nrow(data)), alt, choice = data$choice == alt,
      x = data[[paste0("x", alt)]], y = data[[paste0("y", alt)]], av = data$av | alt != "c"
    )
  }))
}

# Every parameter and draw is used, whatever the random part holds.
with_base <- function(call, draws = FALSE) {
  base <- if (draws) quote((p + q * z) * x + r * u * y) else quote(p * x + q * y + r * x * y)
  for_each_alternative(bquote(.(base) + .(call)))
}

mixed_loglik_in_r <- function(utilities, data, values, n) {
  sum(vapply(split(data, data$id), function(rows) {
    points <- rum_points(n, 2, stream = rows$id[1])
    log(mean(apply(points, 1, function(point) {
      draws <- c(z = qnorm(point[1]), u = 2 * point[2] - 1)
      prod(chosen_shares(utilities_in_r(utilities, rows, c(values, draws)), rows))
    })))
  }, 0))
}

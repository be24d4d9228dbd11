# One study that every family can fit, and the faults that can be planted in it.

fault_families <- c(
  "logit", "nested", "probit", "heteroscedastic", "regret", "ranks", "tape", "ordered_logit",
  "ordered_probit", "normal", "mdcev"
)
fault_kinds <- c("none", "separation", "never", "collinear", "ridge", "units")
fault_layers <- c("plain", "classes", "scale", "random")

# A row for each of three alternatives. People differ in the coefficient of `x1` as `layer` says.
fault_study <- function(family, layer, seed, n = 90, each = 6) {
  withr::local_seed(seed)
  d <- expand.grid(alt = 1:3, task = seq_len(each), id = seq_len(n))
  d$obs <- (d$id - 1) * each + d$task
  d[c("x1", "x2")] <- rnorm(2 * nrow(d))
  d$group <- c("u", "v")[1 + d$task %% 2]
  taste <- switch(
    layer, classes = rep_len(c(1.3, 1.3, -1), n), random = rnorm(n, 0.7, 0.7), rep(0.7, n)
  )
  d$v <- taste[d$id] * d$x1 - 0.6 * d$x2
  gumbel <- -log(rexp(nrow(d)))
  d$u <- d$v * ifelse(layer == "scale" & d$group == "v", 1.5, 1) + switch(family,
    probit = , ordered_probit = , normal = rnorm(nrow(d)), ordered_logit = rlogis(nrow(d)),
    nested = ifelse(d$alt == 3, gumbel, 0.4 * gumbel + rnorm(n * each)[d$obs]), gumbel
  )
  d
}

# Each fault is planted in the column `extra`, or in the answers.
with_fault <- function(d, fault, family) {
  few <- d$obs %% 30 == 0 & d$alt == 2
  d$extra <- switch(fault,
    separation = as.numeric(few), collinear = d$x1 - 2 * d$x2, ridge = d$x2 * (d$group == "v"),
    sin(seq_len(nrow(d))^2)
  )
  if (fault == "separation") d$u[few] <- if (family == "mdcev") -50 else 50
  if (fault == "never") d$u[d$alt == 3] <- -50
  if (fault == "ridge") d[d$group == "v", c("x1", "x2")] <- 0
  if (fault == "units") d$x2 <- 1e5 * d$x2
  d
}

fit_fault <- function(family, layer, fault, seed = 1) {
  d <- with_fault(fault_study(family, layer, seed), fault, family)
  common <- list(
    id = "id", draws = rum_draws(if (family == "probit") 32 else 128, seed = seed),
    classes = if (layer == "classes") 2, scale = if (layer == "scale" || fault == "ridge") "group",
    control = rum_control(starts = if (layer == "classes") 3 else 1)
  )
  fitter <- if (family %in% c("tape", "normal", "mdcev")) fit_written else fit_formula
  said <- character()
  fit <- tryCatch(rumfit_error = identity, withCallingHandlers(
    suppressMessages(fitter(family, d, common, layer == "random", fault)),
    warning = function(w) {
      said <<- c(said, conditionMessage(w))
      invokeRestart("muffleWarning")
    }
  ))
  failed <- inherits(fit, "error")
  list(
    fit = if (!failed) fit,
    said = paste(c(said, if (failed) conditionMessage(fit)), collapse = " ")
  )
}

fit_formula <- function(family, d, common, random, fault) {
  common$random <- if (random) c(x1 = "normal")
  if (startsWith(family, "ordered")) {
    d <- d[d$alt == 2, ]
    d$y <- ordered(findInterval(d$u, c(-1, 0, 1)), 0:if (fault == "never") 4 else 3)
    if (fault == "ridge") common$thresholds <- ~group
    return(
      do.call(rum_ordered, c(list(y ~ x1 + x2 + extra, d, sub("ordered_", "", family)), common))
    )
  }
  d$rank <- ave(-d$u, d$obs, FUN = rank)
  left <- if (family == "ranks") quote(ranks(rank)) else quote(I(rank == 1))
  right <- if (fault == "ridge") quote(x1 + x2 + extra | 0) else quote(x1 + x2 + extra)
  common$link <- if (family %in% c("probit", "heteroscedastic", "regret")) family
  common$nests <- if (family == "nested") list(near = 1:2)
  do.call(rum, c(list(eval(call("~", left, right)), d, "obs", "alt"), common))
}

fit_written <- function(family, d, common, random, fault) {
  wide <- stats::reshape(
    d[c("obs", "id", "group", "alt", "x1", "x2", "extra", "u")], direction = "wide",
    idvar = c("obs", "id", "group"), timevar = "alt", sep = "_"
  )
  u <- as.matrix(wide[paste0("u_", 1:3)])
  twinned <- fault == "ridge" && family != "tape"
  text <- paste(
    if (random) "(b_x1 + s * z)" else "b_x1", "* x1_# + b_x2 * x2_# + b_extra * extra_#",
    if (twinned) "* twin"
  )
  start <- c(
    b_x1 = 0, b_x2 = 0, b_extra = 0.1, s = if (random) 0.5, twin = if (grepl("twin", text)) 1
  )
  if (twinned) common$scale <- NULL
  common$random <- if (random) c(z = "normal")
  constants <- if (fault == "ridge" && family == "tape") rep("0", 3) else c("0", "a_2", "a_3")
  utilities <- lapply(stats::setNames(nm = 1:3), function(j) {
    stats::reformulate(paste(constants[j], "+", gsub("#", j, text)))
  })
  unit <- if (fault == "units") 1e4 else 1
  wide$best <- max.col(u, "first")
  wide$y <- unit * (u[, 2] + if (fault == "units") 1e3 else 0)
  wide[paste0("q_", 1:3)] <- unit * t(apply(exp(u), 1, function(psi) spend_budget(psi, 5)))
  outcome <- switch(family,
    tape = outcome_choice("best", utilities), normal = outcome_normal("y", utilities[[2]]),
    mdcev = outcome_mdcev(stats::setNames(paste0("q_", 1:3), 1:3), utilities)
  )
  start <- c(start, a_2 = 0, a_3 = 0)
  withr::local_options(rumfit.linear = family != "tape")
  do.call(
    rum_joint,
    c(
      list(list(out = outcome), wide, start[names(start) %in% tree_names(outcome$utilities)]),
      common
    )
  )
}

# The amounts that maximise the sum of psi log(1 + amount).
spend_budget <- function(psi, budget) {
  sorted <- sort(psi, decreasing = TRUE)
  lambda <- max(cumsum(sorted) / (budget + seq_along(psi)))
  pmax(psi / lambda - 1, 0)
}

# What cannot be planted: a normal answer has no levels, `scale` is for choices, and regret
# tells a scale from a coefficient.
is_plantable <- function(family, layer, fault) {
  unscaled <- family %in% c("normal", "mdcev")
  if (family == "regret" && fault == "ridge") return(FALSE)
  !(unscaled && layer == "scale") && !(family == "normal" && fault %in% c("separation", "never"))
}

# `NULL` if the verdict on a planted fault is right, and otherwise what was said.
wrong_verdict <- function(family, layer, fault, seed = 1) {
  found <- fit_fault(family, layer, fault, seed)
  fit <- found$fit
  says <- function(...) all(vapply(c(...), grepl, NA, found$said))
  right <- switch(fault,
    none = is_quiet(found) && all(diag(vcov(fit))[is_free(fit$model)] > 0),
    separation = says("extra`", "separation") && !converged(fit) && !says("x2`"),
    never = if (is.null(fit)) says("Nobody") else says("Nobody (chose|put) `3`") && !converged(fit),
    collinear = says("x1`", "x2`", "extra`", "collinear|identify") &&
      (is.null(fit) || all(is.na(diag(vcov(fit))[grepl("extra", names(coef(fit)))]))),
    ridge = says("extra`", "identify") && all(
      is.na(diag(vcov(fit))[grepl("extra", names(coef(fit)))])
    ),
    units = {
      plain <- fit_fault(family, layer, "none", seed)$fit
      moved <- switch(family,
        normal = nobs(plain), mdcev = sum(plain$data[paste0("q_", 1:3)] > 0) - nobs(plain), 0
      )
      is_quiet(found) && abs(fit$loglik + moved * log(1e4) - plain$loglik) < 0.05
    }
  )
  if (!isTRUE(right)) paste0(family, ", ", layer, ", ", fault, ", seed ", seed, ": ", found$said)
}

is_quiet <- function(found) !is.null(found$fit) && converged(found$fit) && !nzchar(found$said)

# For tests of other things, whose nests happen to end at 1.
on_any_bound <- function(code) suppressWarnings(code, classes = "rumfit_bound")

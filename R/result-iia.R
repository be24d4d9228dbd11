#' The Hausman-McFadden test of independence from irrelevant alternatives
#'
#' If the logit is right, its coefficients do not change when alternatives are left out. The model
#' is fitted again without the alternatives in `drop` and the situations in which they were chosen,
#' and the parameters that both fits identify are compared. In a finite sample the statistic can be
#' negative, which is no evidence against the logit.
#' @param fit A `"rum"` object: a logit without nests, random coefficients or classes.
#' @param drop Character: the alternatives to leave out.
#' @return An object of class `"htest"`, whose `estimate` holds the parameters without them.
#' @references Hausman and McFadden (1984), Specification tests for the multinomial logit model,
#'   *Econometrica* 52, 1219-1240.
#' @examples
#' fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt", reference = "car")
#' iia_test(fit, drop = "air")
#' @export
iia_test <- function(fit, drop) {
  name <- deparse1(substitute(fit))
  fit <- check_maximum(fit, "iia_test")
  model <- fit$model
  tied <- is_mixture(model) || has_aggregates(model)
  if (tied || !is.null(model$nests) || !facts_of(model)$is_logit) {
    abort("Only the plain logit assumes independence from irrelevant alternatives.")
  }
  if (missing(drop) || length(drop) == 0L) abort("Name the alternatives to leave out in `drop`.")
  drop <- check_known(as_labels(drop), choices_of(model)$alternatives, "drop", "an alternative")
  warn_if_weighted(fit)
  # The test drops rows from stages, so it needs them however long the questions are.
  if (!is.null(choices_of(model)$answers)) model$data$choices$answers$staged <- TRUE
  if (!is.null(choices_of(model)$answers$tied)) abort("The test takes no tied ranks.")
  if (identical(choices_of(model)$answers$kind, "pairs")) {
    abort("A paired best-worst model chooses among pairs, so no alternative can be left out.")
  }
  model$data <- data_without(staged_model(model)$data, drop)
  restricted <- identified_refit(fit, model)
  names <- restricted$identified
  difference <- restricted$coefficients[names] - fit$coefficients[names]
  covariance <- vcov.rum(restricted, "hessian")[names, names, drop = FALSE]
  se <- sqrt(diag(covariance))
  gap <- qr((covariance - fit$covariance[names, names]) / outer(se, se))
  statistic <- sum(difference / se * qr.coef(gap, difference / se), na.rm = TRUE)
  structure(list(
    statistic = c(chisq = statistic), parameter = c(df = gap$rank),
    p.value = stats::pchisq(statistic, gap$rank, lower.tail = FALSE),
    method = "Hausman-McFadden test", estimate = restricted$coefficients[names],
    alternative = "the choices depend on irrelevant alternatives",
    data.name = paste(name, "without", enumerate(drop, quote = ""))
  ), class = "htest")
}

#' A logit's data without some alternatives, or the situations in which these were chosen
#' @param drop Character.
#' @noRd
data_without <- function(data, drop) {
  choices <- data$choices
  situation <- situation_of_rows(choices)
  keep <- !choices$alternatives[choices$alt] %in% drop
  keep <- keep & keep[leading_rows(choices)][situation]
  size <- tabulate(situation[keep], n_situations(choices))
  if (!any(size > 1L)) abort("Without ", enumerate(drop), " there is no choice left to make.")
  # With each row as a person, data_of_people() selects rows.
  own <- data[intersect(c("scale", "scale_term"), names(data))]
  data[names(own)] <- NULL
  data$choices$copies <- NULL
  data$choices[c("first_row", "first_situation")] <- list(0:length(keep))
  data <- data_of_people(data, which(keep))
  kept <- which(size > 0L)
  data[names(own)] <- lapply(own, take_rows, kept)
  data$choices[c("first_row", "first_situation", "weight", "obs", "id")] <- list(
    c(0L, cumsum(size[kept])), 0:length(kept), choices$weight[kept], choices$obs[kept], NULL
  )
  data
}

# The fit on other data, holding at their estimates as many parameters as those leave undetermined.
identified_refit <- function(fit, model) {
  reduced <- fit
  reduced$model <- model
  problem <- problem_of(reduced)
  information <- evaluate_problem(problem, problem$par, "bhhh")$bhhh
  free <- which(problem$free)
  # Rounding errors must not pass for information.
  absent <- diag(information) <= 1e-12 * diag(fit$bhhh)
  information[absent, ] <- information[, absent] <- 0
  flat <- is.na(diag(invert_information(information)))
  unit <- sqrt(ifelse(absent, 1, diag(information)))
  columns <- qr(information / outer(unit, unit), tol = 1e-9)
  held <- free[columns$pivot[seq_along(free) > columns$rank]]
  model$parameters$fixed[held] <- TRUE
  model$parameters$start[held] <- fit$coefficients[held]
  identified <- names(problem$par)[!flat & (diag(fit$covariance) > 0) %in% TRUE]
  if (length(identified) == 0L) abort("No parameter can be estimated without those alternatives.")
  fit["data"] <- list(NULL)
  restricted <- refit(fit, control = quiet_control(fit), model = model)
  restricted$identified <- intersect(identified, names(which(diag(restricted$covariance) > 0)))
  restricted
}

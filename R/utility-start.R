# The starting values of a model whose outcomes are written out.

#' The model with starts at which it is defined, or an error that says why it is not
#' @param model A model description with data and the user's values.
#' @param before Data frame: the parameters without those values.
#' @param data The data frame that the model was read from.
#' @noRd
with_checked_starts <- function(model, before, data) {
  model <- with_rising_thresholds(model, before)
  table <- model$parameters
  if (!is_joint(model)) check_start_utilities(model)
  for (name in names(model$outcomes)) {
    own <- outcome_model(model, name)
    own$data <- model$data$outcomes[[name]]
    sigma <- table$role == "sigma" & table$name %in% tree_names(own$rule$slots) & !table$fixed &
      table$start == before$start
    if (any(sigma) || !is.null(own$tape)) own <- outcome_on_own_data(model, name, data, TRUE)
    in_outcome(name, check_start_utilities(own))
    if (any(sigma)) model$parameters$start[sigma] <- max(table$start[sigma], residual_size(own))
  }
  model
}

# How far normal answers are from their means at the start, with one draw for each person. A sigma
# far below that would leave the likelihood a needle that no search can follow.
residual_size <- function(model) {
  theta <- stats::setNames(model$parameters$start, parameter_names(model))
  plan <- whole_draws(model, rum_draws(1L, "mc"))
  shares <- prior_probabilities(model, theta)
  mean <- new_mixture_predictor(model, 1L)(theta, shares, plan, own_draws = TRUE)$utility
  sqrt(mean((model$data$observed[[1L]] - mean)^2))
}

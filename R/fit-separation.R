# Why estimates diverge, as far as the data themselves show it.

#' Character: the parameters that diverge because the data are separated
#'
#' If some change of linear coefficients favours what was chosen in every situation, it raises the
#' likelihood under any errors. The plain logit shows such a change without noise.
#' @noRd
separated_parameters <- function(problem) {
  model <- problem$model
  if (!starts_from_logit(model) || is_joint(model) || is_plain_logit(model)) return(NULL)
  table <- model$parameters
  coef <- ifelse(table$role == "coefficient", table$coef, NA)
  bare <- vapply(model$coefs, function(slot) if (is.name(slot)) as.character(slot) else "", "")
  if (is.null(model$terms)) coef <- match(enc2native(without_class(table$name)), bare)
  held <- table$name %in% restricted_parameters(model) | has_prior(problem$control$prior, model)
  open <- setdiff(coef, c(NA, coef[held], model$price))
  open <- setdiff(open, which(model$link != "identity"))
  if (length(open) == 0L) return(NULL)
  moving <- seq_along(model$coefs) %in% open
  information <- -ask_problem(
    problem, "evaluate_logit", numeric(length(moving)), "hessian", FALSE
  )$hessian
  size <- coefficient_sizes(information, model)
  objective <- logit_objective(problem, numeric(length(moving)), moving)
  control <- rum_control(
    tol = separation_run$tol, max_iter = separation_run$n_steps, verbose = FALSE
  )
  logit <- maximize(objective, numeric(sum(moving)), control, scale = size[moving])
  at <- objective$evaluate(logit$par, "hessian")
  inverse <- invert_information(-at$hessian, tol = ridge_tol^2)
  step <- drop(replace(inverse, is.na(inverse), 0) %*% at$gradient)
  reach <- abs(step) / size[moving]
  far <- objective$evaluate(logit$par + overshoot * step, "gradient")$value
  rising <- max(reach) >= least_rising_step && far >= at$value - rounding_loss * (abs(at$value) + 1)
  if (isTRUE(rising)) table$name[coef %in% which(moving)[reach > least_involvement * max(reach)]]
}

#' String: the likely reason
#' @param diverging,vanishing Character: the parameters, and those of them that go to zero.
#' @noRd
divergence_cause <- function(model, diverging, vanishing) {
  table <- model$parameters[parameter_names(model) %in% diverging, ]
  never <- unlist(lapply(outcomes_of(model), never_preferred))
  if (length(never) > 0L && any(table$role == "coefficient")) {
    paste(never, collapse = " ")
  } else if (length(vanishing) > 0L) {
    role_facts[table$role[table$name == vanishing[1L]], "on_floor"]
  } else if (all(table$role == "membership")) {
    "A class vanishes, or its members are predicted perfectly (separation)."
  } else if (!anyNA(table$class) && length(unique(table$class)) < n_classes(model)) {
    paste(
      "Within a class, some choices are predicted perfectly (separation), as when its people never",
      "choose some alternative. Bounds, `common` or fewer classes give finite estimates."
    )
  } else if (is_mixture(model) && (!is_linear(model) || any(model$link != "identity"))) {
    "Some choices are predicted perfectly (separation), or an effect vanishes."
  } else {
    "Some choices are predicted perfectly (separation)."
  }
}

# `NULL`, or a sentence on the alternatives that no answer puts above another.
never_preferred <- function(model) {
  if (!is.null(model$sample) || facts_of(model)$absolute) return(NULL)
  choices <- choices_of(model)
  situation <- situation_of_rows(choices)
  place <- sequence(situation_sizes(choices))
  size <- situation_sizes(choices)[situation]
  kind <- choices$answers$kind %||% "choice"
  above <- switch(kind,
    counts = choices$answers$count > 0, best_worst = , marginal = ,
    pairs = place != c(2L, 0L, 1L, 0L)[(choices$answers$part[situation] %||% 0L) + 1L] &
      (place == 1L | !(choices$answers$part[situation] %||% 0L) %in% 1L),
    place <= (choices$answers$depth[situation] %||% 1L) & place < size
  )
  counted <- above & (choices$weight[situation] %||% 1) > 0
  never <- choices$alternatives[setdiff(choices$alt, choices$alt[counted])]
  if (length(never) == 0L) return(NULL)
  if (kind %in% c("choice", "counts")) return(paste0("Nobody chose ", enumerate(never), "."))
  paste0("Nobody put ", enumerate(never), " above another alternative.")
}

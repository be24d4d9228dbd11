#' How many respondents a design needs
#'
#' The standard errors that a model will have when it is fitted to answers to a design, if its
#' values are true. Nothing is fitted.
#'
#' For single choices without random coefficients or classes the information is exact. Otherwise it
#' is the outer product of the scores of simulated respondents, good to a few per cent. The blocks
#' go to equally many respondents. Traits come from the people in the model's data. These are the
#' errors of large samples, and a standard deviation near 0 needs more people than they say.
#' @inheritParams design_error
#' @param model A result of [rum_model()] or a fit, from a formula on long data.
#' @param power Number: the chance of telling a value from 0.
#' @param level Number: the confidence level of the two-sided test.
#' @param seed Integer: for the simulated respondents.
#' @return A data frame of `parameter`, `value`, `se` for one respondent, and `n`, the respondents
#'   needed. With `m` respondents the standard error is `se / sqrt(m)`. `plot()` draws the power.
#' @examples
#' design <- choice_design(list(brand = c("A", "B", "C"), price = 1:3), 2, 8)
#' model <- rum_model(
#'   ~ brand + price | 0, assign_blocks(design, 2), c(brandB = 0.3, brandC = 0.6, price = -0.4),
#'   obs = "task", alt = "alt", id = "id"
#' )
#' sample_size(design, model)
#' @export
sample_size <- function(design, model, power = 0.8, level = 0.95, seed = 1) {
  given <- model_to_forecast(model, "model")
  spec <- given$model$reader$spec
  if (is.null(spec$formula) || isTRUE(spec$one_row) || facts_of(given$model)$one_index) {
    abort("`model` must come from a formula of `rum()` on long data.")
  }
  if (length(given$model$constraints) > 0L) {
    abort("`sample_size()` takes no model with constraints.")
  }
  if (check_number(power, "power") <= 0 || power >= 1) abort("`power` must lie between 0 and 1.")
  given <- replace(with_posterior(given, NULL), "calibration", list(NULL))
  free <- is_free(given$model)
  exact <- !is_mixture(given$model) && is.null(spec$survey)
  study <- planned_study(design, given, exact)
  information <- (if (exact) exact_information else score_information)(study, seed) / study$n
  se <- planned_errors(information, parameter_names(given$model)[free])
  value <- unname(given$coefficients[free])
  distance <- max(critical_value(check_level(level)) + stats::qnorm(power), 0)
  result <- data.frame(
    parameter = names(se), value = value, se = unname(se),
    n = pmax(ceiling(unname(distance * se / value)^2), 1)
  )
  structure(result, class = c("rum_sample_size", "data.frame"), level = level, power = power)
}

# The variance of a score's square is a few times its mean's square, so errors are good to 1 or 2%.
n_planned_people <- 4000L

#' A list of `given`, which reads the `data` of `n` respondents
#' @noRd
planned_study <- function(design, given, exact) {
  spec <- given$model$reader$spec
  parts <- design_parts(design)
  blocks <- length(unique(parts$table$block %||% 1L))
  traits <- setdiff(utility_columns(given$model), c(parts$attributes, spec$alt))
  people <- if (length(traits) > 0L) people_of_fit(given, traits, "design")
  absent <- setdiff(traits, names(people))
  if (length(absent) > 0L) abort("`design` has no column ", enumerate(absent), ".")
  each <- if (exact) {
    min(nrow(people) %||% 1L, n_planned_people)
  } else {
    ceiling(n_planned_people / blocks)
  }
  data <- assign_blocks(design, blocks * each)
  # People are taken evenly from the model's data, and each sees every block.
  person <- floor(((data$id - 1L) %/% blocks + 0.5) / each * (nrow(people) %||% 1L)) + 1L
  data[traits] <- lapply(people[traits], take_rows, person)
  data$.situation <- row_kinds(data[c("id", "task")], nrow(data))
  data[[spec$alt %||% "alt"]] <- data$alt
  roles <- list(
    obs = ".situation", id = if (!is.null(spec$id)) "id", avail = NULL, weights = NULL,
    frequency = NULL
  )
  given$model$reader$spec[names(roles)] <- roles
  if (any(parts$outside) && is.null(spec$outside)) {
    abort("The design has an opt-out, so `model` needs one too: give it `outside`.")
  }
  list(given = given, data = data, n = blocks * each)
}

exact_information <- function(study, seed) {
  given <- study$given
  predictor <- new_predictor(given, scenario_model(given, study$data, counted = TRUE))
  probability <- function(theta) predictor(theta)$probability
  p <- probability(given$coefficients)
  slopes <- slopes_by(
    given, probability, which(is_free(given$model)), length(p), planned_units(given)
  )
  crossprod(slopes[p > 0, , drop = FALSE] / sqrt(p[p > 0]))
}

# Numeric: a step in each free parameter that is small whatever the units of its column.
planned_units <- function(given) {
  size <- abs(given$coefficients[is_free(given$model)])
  ifelse(size > 0, size, min(size[size > 0], 1))
}

score_information <- function(study, seed) {
  given <- study$given
  data <- study$data
  model <- scenario_model(given, data, counted = TRUE)
  answer <- answer_simulator(given, choices_of(model))
  draw <- new_sampler(given, model)
  answers <- with_simulation_seed(seed, function() list(answer(draw())))[[1L]]
  columns <- given$model$reader$spec$response_inputs
  if (length(columns) != NCOL(answers)) abort("`sample_size()` cannot simulate this response.")
  data[columns] <- as.data.frame(answers)
  given[c("model", "centre", "expansion")] <- list(
    model_on(given$model, data, TRUE), "afresh", NULL
  )
  problem <- problem_of(given)
  crossprod(evaluate_problem(problem, problem$par, "scores")$scores)
}

planned_errors <- function(information, names) {
  size <- sqrt(diag(information))
  axes <- eigen(information / tcrossprod(replace(size, size == 0, 1)), symmetric = TRUE)
  flat <- axes$values < 1e-9
  if (any(flat)) {
    involved <- rowSums(axes$vectors[, flat, drop = FALSE]^2) > 1e-4
    abort(
      "With this design and these values, no sample can estimate ", enumerate(names[involved]), "."
    )
  }
  stats::setNames(sqrt(drop(axes$vectors^2 %*% (1 / axes$values))) / size, names)
}

# What a person's answers say about the definitions that hold their draws.

#' Each person's posterior `mean` and mean `square` of the latent variables, as matrices
#'
#' Definitions that vary among a person's rows are left out.
#' @param given A `"rum_model"` whose model has `definitions`.
#' @noRd
definition_moments <- function(given) {
  whole <- given$model
  choices <- whole$data$choices
  moments <- lapply(whole$definitions$trees, function(tree) {
    model <- tryCatch(definition_model(tree, given), rumfit_varying = function(e) NULL)
    if (is.null(model)) return(NULL)
    own <- choices_of(model)
    utility <- new_predictor(part_of(given, model), model, TRUE)()$utility
    values <- matrix(utility, ncol = 2L, byrow = TRUE)
    values[match(person_labels(choices), person_labels(own)), , drop = FALSE]
  })
  moments <- Filter(length, moments)
  lapply(c(mean = 1L, square = 2L), function(k) do.call(cbind, lapply(moments, function(x) x[, k])))
}

# A model whose two utilities are a definition and its square, with a situation for each person.
definition_model <- function(tree, given) {
  whole <- given$model
  about <- whole$definitions
  own <- outcomes_of(whole)[[1L]]$reader
  reader <- wide_reader(
    c(mean = 1, square = 2), NULL, list(), own$roles$id, NULL, "utilities_reader", env = own$env,
    inputs = intersect(all.vars(tree), names(given$data)), once = TRUE, learnt = TRUE
  )
  used <- flag_rows(source_rows(whole$data$choices), nrow(given$data))
  built <- utility_model(
    list(mean = tree, square = call("^", tree, 2)), new_parameters(about$unknowns), reader,
    given$data, about$draws, constants = about$constants, kernel = "normal", keep = used,
    extra = whole$classes$membership$variables
  )
  model <- add_rule(built$model, list(1))
  model[c("parameters", "classes")] <- whole[c("parameters", "classes")]
  built$rows$observed <- list(numeric(length(built$rows$choices$row)))
  attach_data(model, built$rows, given$data)
}

# Integer: of the coefficients `coefs`, those that hold no draw or discrete value of a definition.
undefined_coefs <- function(model, coefs, trees = model$definitions$trees) {
  defined <- tree_names(trees)
  discrete <- if (isFALSE(model$classes$latent)) names(model$classes$rename[[1L]])
  discrete <- intersect(discrete, defined)
  holds <- vapply(model$coefs, function(slot) any(all.vars(slot) %in% discrete), NA)
  drawn <- names(model$shapes)[model$spreads$dim] %in% defined
  setdiff(coefs, c(which(holds), model$spreads$coef[drawn]))
}

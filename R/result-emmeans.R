# Methods for the package emmeans: means of the utility, or of an ordered answer's latent scale.

# nolint start: object_name_linter.

#' @exportS3Method emmeans::recover_data
recover_data.rum <- function(object, data = NULL, ...) {
  given <- as_model(object, "object")
  model <- given$model
  spec <- model$reader$spec
  plain <- all(
    !is.null(spec$formula), model$link == "identity", n_classes(model) == 1L,
    model$multiplier == 0L, !is_wtp_space(model), is.null(model$shifts),
    !inherits(model$rule, "regret_rule"), is.null(model$rule$terms),
    any(isFALSE(spec$one_row), facts_of(model)$one_index)
  )
  # emmeans shows a string as its error.
  if (!plain) {
    return(paste(
      "emmeans needs long data or an ordered answer, and a formula whose coefficients are the",
      "mean tastes. For this model see `tastes()` and `shares()`."
    ))
  }
  choices <- choices_of(model)
  data <- data %||% plain_rows(given$data, sort(unique(source_rows(choices)[!is_outside(choices)])))
  alt <- if (!spec$one_row && is_specific(spec)) spec$alt
  if (!is.null(alt)) {
    data[[alt]] <- factor(as_labels(data[[alt]]), setdiff(spec$alternatives, spec$outside$label))
  }
  calls <- c(lapply(alt, symbol_of), lapply(names(spec$calls), str2lang))
  terms <- stats::terms(stats::as.formula(call("~", Reduce(sum_of, calls) %||% 1), spec$env))
  emmeans::recover_data(call("rum"), terms, NULL, data = data, ...)
}

#' @exportS3Method emmeans::emm_basis
emm_basis.rum <- function(object, trms, xlev, grid, vcov. = NULL, mode = "latent", ...) {
  if (!identical(mode, "latent")) {
    abort("Means are on the utility scale. For chances, see `shares()`.")
  }
  given <- as_model(object, "object")
  spec <- given$model$reader$spec
  rows <- plain_rows(given$data, rep(person_rows(choices_of(given$model))[1L], nrow(grid)))
  rows <- plain_rows(rows[setdiff(names(rows), c(spec$response_inputs, spec$id))])
  for (name in intersect(names(grid), names(rows))) {
    own <- grid[[name]]
    rows[[name]] <- if (is.numeric(rows[[name]]) && is.factor(own)) {
      as.double(as.character(own))
    } else {
      own
    }
  }
  if (!spec$one_row) rows[[spec$obs]] <- seq_len(nrow(rows))
  columns <- model.matrix.rum(object, rows)
  theta <- given$coefficients
  x <- matrix(0, nrow(grid), length(theta), dimnames = list(NULL, names(theta)))
  x[, colnames(columns)] <- columns
  # As for polr(), the latent scale has its zero at the mean threshold.
  cuts <- unlist(threshold_names(given$model))
  x[, cuts] <- -1 / length(cuts)
  used <- c(colnames(columns), cuts)
  covariance <- covariance_from(object, if (is.function(vcov.)) vcov.(object) else vcov.)
  list(
    X = x[, used, drop = FALSE], bhat = unname(theta[used]), nbasis = matrix(NA),
    V = covariance[used, used, drop = FALSE], dffun = function(k, dfargs) Inf, dfargs = list(),
    misc = list()
  )
}

# nolint end

# The layout of a stored fit or model, and the way from earlier layouts to it.

# A release that changes the layout raises this, and adds a migration.
stored_format <- 3L

#' The user's argument as a fit in today's layout. Callers must go on with the result.
#' @param arg String: the argument's name.
#' @noRd
check_fit <- function(fit, arg = "fit") {
  if (inherits(fit, "rum_model")) {
    abort("`", arg, "` is a model with given parameters, and this needs one that was estimated.")
  }
  if (!inherits(fit, "rum") || !is.list(fit)) abort("`", arg, "` must be a model fitted by rumfit.")
  in_current_format(fit)
}

in_current_format <- function(x) {
  if (!isTRUE(x$format %in% seq_len(stored_format))) {
    abort("This was saved by a later version of rumfit. Update the package to use it.")
  }
  migrations <- list(from_format_1, from_format_2)
  while (x$format < stored_format) {
    x <- migrations[[x$format]](x)
    x$format <- x$format + 1L
  }
  x
}

# Format 1 holds only the slots at which its proposals were fitted, without a pilot.
from_format_1 <- function(fit) {
  if (is.null(fit$centre)) return(fit)
  threshold <- importance_threshold(fit$draws$importance, FALSE, length(fit$model$shapes))
  replace(fit, "centre", list(list(slots = fit$centre, threshold = threshold)))
}

# Format 2 holds the basis inside the model, which has no class, and the price in the reader.
from_format_2 <- function(fit) {
  basis_in <- function(old) {
    laid <- if (!is.null(old$spreads$cholesky)) old$spreads[c("coef", "dim", "value")]
    new_basis(fit$scale, old$mirrored, laid, old$spreads$order, isTRUE(old$spreads$rotated))
  }
  described <- function(old) {
    old$spreads <- old$spreads$cholesky %||% old$spreads
    old$price <- old$reader$price
    old$mirrored <- NULL
    structure(old, class = "rum_description")
  }
  fit$basis <- basis_in(fit$model)
  if (!is.null(fit$working)) {
    fit$working <- c(
      list(basis = basis_in(fit$working)), fit$working[c("par", "centre", "jacobian")]
    )
  }
  model <- described(fit$model)
  table <- model$parameters
  model$own_bounds <- list(lower = table$name[table$lower == smallest_scale])
  for (name in names(model$outcomes)) model$outcomes[[name]] <- described(model$outcomes[[name]])
  if (!is.null(model$person)) model$person <- described(model$person)
  replace(fit, "model", list(with_kept_summaries(model, fit$data)))
}

# Up to format 2, a formula took `mean(x)` and the like afresh from whatever data it read.
with_kept_summaries <- function(model, data) {
  spec <- model$reader$spec
  choices <- choices_of(model)
  for (name in names(Filter(is.call, spec$calls))) {
    call <- spec$calls[[name]]
    table <- with_outside_columns(as_table(data), all.vars(call), spec$env)
    inputs <- call_inputs(call, table, sort(unique(cell_rows(choices))))
    model$reader$spec$calls[[name]] <- with_bases(call, inputs, spec$env)
  }
  if (!is.null(model$classes$membership)) {
    model$classes$membership <- with_kept_bases(model$classes$membership, data, choices)
  }
  model
}

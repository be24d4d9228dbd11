# Ways to damage a stored fit, one field at a time.

# Each field of a nested list, as its positions, named like `fit$model$data`. The fields of unnamed
# lists and of lists of expressions are alike, so two stand for all.
fields_of <- function(x, at = integer(), label = "fit") {
  if (!is.list(x)) return(list())
  shown <- which(!vapply(x, is.null, NA))
  if (is.null(names(x)) || all(vapply(x, is.language, NA))) shown <- utils::head(shown, 2)
  unlist(recursive = FALSE, lapply(unname(shown), function(i) {
    own <- paste0(label, "$", names(x)[i] %||% i)
    c(stats::setNames(list(c(at, i)), own), fields_of(unclass(x)[[i]], c(at, i), own))
  }))
}

field_at <- function(x, at) Reduce(.subset2, at, x)

with_element <- function(value) {
  function(x, ...) {
    if (!is.numeric(x) && !is.logical(x) || length(x) == 0) return(x)
    x[sample.int(length(x), 1)] <- as.vector(value(x), typeof(x))
    x
  }
}

# `elsewhere` is what the field holds in the other kinds of fit.
damages <- list(
  removed = function(x, ...) NULL,
  emptied = function(x, ...) if (is.vector(x)) x[0] else x,
  shortened = function(x, ...) if (is.vector(x)) x[-length(x)] else x,
  doubled = function(x, ...) if (is.vector(x)) c(x, x) else x,
  reversed = function(x, ...) if (is.vector(x)) rev(x) else x,
  retyped = function(x, ...) switch(typeof(x), integer = as.double(x), character = 1L, "text"),
  negated = function(x, ...) if (is.logical(x)) !x else x,
  borrowed = function(x, elsewhere) if (length(elsewhere) > 0) sample(elsewhere, 1)[[1]] else x,
  missing = with_element(function(x) NA),
  zero = with_element(function(x) 0),
  negative = with_element(function(x) -3),
  above = with_element(function(x) max(x, 0, na.rm = TRUE) + 1),
  huge = with_element(function(x) 20000)
)

# Without the methods of data frames and the like, which would refuse.
replace_field <- function(x, at, change) {
  if (length(at) == 0) return(change(x))
  class <- oldClass(x)
  x <- unclass(x)
  x[at[1]] <- list(replace_field(x[[at[1]]], at[-1], change))
  structure(x, class = class)
}

# A row for each `field` and each `damage` that changes it, in random order, with the `kind` of fit
# to try it on: `times` of those that have the field. The readers' tests damage the user's data.
damage_plan <- function(fits, times = 1) {
  plan <- do.call(rbind, lapply(names(fits), function(kind) {
    fields <- fields_of(fits[[kind]])
    fields <- fields[!startsWith(names(fields), "fit$data$")]
    apt <- lapply(fields, function(at) {
      value <- field_at(fits[[kind]], at)
      names(Filter(function(damage) !identical(damage(value, list("any")), value), damages))
    })
    data.frame(kind, field = rep(names(apt), lengths(apt)), damage = unlist(apt, use.names = FALSE))
  }))
  plan <- plan[sample.int(nrow(plan)), ]
  first_of_each(plan, paste(plan$field, plan$damage), times)
}

first_of_each <- function(rows, group, n) {
  rows[stats::ave(seq_along(group), group, FUN = seq_along) <= n, ]
}

# Uses each damaged fit of a plan, after a call of `announce()` with its description. Returns the
# messages of the errors.
use_damaged_fits <- function(fits, plan, announce) {
  fields <- lapply(fits, fields_of)
  unlist(use.names = FALSE, Map(function(kind, field, damage) {
    at <- Filter(length, lapply(fields, `[[`, field))
    others <- setdiff(names(at), kind)
    damaged <- replace_field(fits[[kind]], at[[kind]], function(x) {
      damages[[damage]](x, unique(Map(field_at, fits[others], at[others])))
    })
    announce(paste(field, damage, "in", kind))
    lapply(Filter(function(x) inherits(x, "error"), use_fit(damaged)), conditionMessage)
  }, plan$kind, plan$field, plan$damage))
}

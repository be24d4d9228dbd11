# What a formula takes from its environment, copied so that a fit can be saved without the rest.

# An argument without a value counts as absent.
look_up <- function(name, env) tryCatch(get0(name, env), error = function(e) NULL)

#' A small environment with copies of the named objects, which a saved fit can carry
#'
#' A user's function gets the same treatment, and keeps only the small objects that it names.
#' @param names Character.
#' @param env The environment in which they are found.
#' @param within List of the functions being copied, which may call each other.
#' @noRd
portable_environment <- function(names, env, within = list()) {
  copy <- new.env(parent = globalenv())
  for (name in names) {
    value <- look_up(name, env)
    if (is.null(value) || identical(value, baseenv()[[name]])) next
    if (is.function(value)) {
      copy[[name]] <- portable_function(value, within)
    } else if (length(within) == 0L || utils::object.size(value) < 1e5) {
      copy[[name]] <- value
    }
  }
  copy
}

portable_function <- function(f, within) {
  if (is.primitive(f) || isNamespace(environment(f))) return(f)
  seen <- Find(function(entry) identical(entry$original, f), within)
  if (!is.null(seen)) return(seen$copy)
  copy <- utils::removeSource(f)
  environment(copy) <- new.env(parent = globalenv())
  names <- setdiff(unlist(lapply(c(formals(f), body(f)), all.names)), names(formals(f)))
  found <- portable_environment(
    names, environment(f), c(within, list(list(original = f, copy = copy)))
  )
  list2env(as.list(found, all.names = TRUE), environment(copy))
  copy
}

#' A call without the environments of the objects that were put in it
#'
#' `update()` and `do.call()` put formulas and functions there, not just their text.
#' @param x A call, or a part of one.
#' @noRd
portable_call <- function(x) {
  if (inherits(x, "formula")) {
    environment(x) <- portable_environment(all.names(x), environment(x) %||% emptyenv(), list(NULL))
  } else if (is.function(x)) {
    x <- portable_function(x, list())
  } else if (is.call(x) || is.list(x) && !is.data.frame(x) && !is.pairlist(x)) {
    for (i in which(vapply(as.list(x), is.recursive, NA))) x[[i]] <- portable_call(x[[i]])
  }
  x
}

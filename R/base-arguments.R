# Checks of users' arguments. Each returns the value, or fails naming the argument.

#' @param x The value to check.
#' @param arg String: the argument's name.
#' @noRd
check_flag <- function(x, arg) {
  if (!isTRUE(x) && !isFALSE(x)) abort("`", arg, "` must be TRUE or FALSE.")
  x
}

check_string <- function(x, arg) {
  if (!is.character(x) || length(x) != 1L || is.na(x)) abort("`", arg, "` must be one string.")
  x
}

check_strings <- function(x, arg) {
  if (!is.null(x) && (!is.character(x) || anyNA(x) || anyDuplicated(x))) {
    abort("`", arg, "` must be distinct strings.")
  }
  x
}

#' @param min,max Numbers: the allowed range, ends included.
#' @noRd
check_number <- function(x, arg, min = -Inf, max = Inf) {
  if (!is.numeric(x) || length(x) != 1L || !is.finite(x)) {
    abort("`", arg, "` must be one finite number.")
  }
  if (x < min) abort("`", arg, "` must be at least ", big_number(min), ", not ", big_number(x), ".")
  if (x > max) abort("`", arg, "` must be at most ", big_number(max), ", not ", big_number(x), ".")
  as.double(x)
}

check_count <- function(x, arg, min = 1L, max = .Machine$integer.max) {
  if (check_number(x, arg, min, max) != round(x)) abort("`", arg, "` must be a whole number.")
  as.integer(x)
}

check_seed <- function(seed) check_count(seed, "seed", min = -.Machine$integer.max)

#' @param choices Character: the allowed values. As in `match.arg()`, all of them mean the first.
#' @noRd
check_choice <- function(x, choices, arg) {
  if (identical(x, choices)) return(choices[1L])
  if (!is.character(x) || length(x) != 1L || !x %in% choices) {
    abort("`", arg, "` must be ", enumerate(choices, Inf, "\"", "or"), ".")
  }
  x
}

#' @param known Character: the valid names.
#' @param what String: what a valid name is, as in "a coefficient of the model".
#' @noRd
check_known <- function(x, known, arg, what) {
  if (all(x %in% known)) return(x)
  unknown <- setdiff(x, known)
  named <- if (!arg %in% unknown[1L]) paste0("names `", unknown[1L], "`, which ")
  abort("`", arg, "` ", named, "is not ", what, ".", suggestion(unknown[1L], known))
}

# The nearest name if it is near: a third of the letters differ, or one name holds the other.
suggestion <- function(name, known) {
  known <- as.character(known[!is.na(known)])
  if (length(known) == 0L) return(NULL)
  name <- as.character(name)
  distance <- c(utils::adist(name, known, ignore.case = TRUE))
  size <- nchar(c(name, known), "bytes")
  shorter <- pmin(size[1L], size[-1L])
  near <- distance <= pmax(size[1L] / 3, pmin(2, shorter / 2)) |
    shorter >= 3L & distance == abs(size[1L] - size[-1L]) & distance <= 2L * shorter
  if (!any(near, na.rm = TRUE)) return(paste0(" The choices are ", enumerate(known, 12L), "."))
  paste0(" Did you mean `", known[which(near)[which.min(distance[which(near)])]], "`?")
}

unquoted <- function(names) gsub("`", "", names, fixed = TRUE)

#' Names as `known` spells them, where they differ in backticks alone
#' @param x Character, or `NULL`.
#' @noRd
respell <- function(x, known) {
  if (all(x %in% known)) return(x)
  at <- match(unquoted(x), unquoted(known))
  other <- !x %in% known & !is.na(at)
  replace(x, other, known[at[other]])
}

#' A numeric vector named by parameters, as `start`, `fixed`, `lower` and `upper` are
#' @param infinite Logical: whether infinite values are allowed.
#' @noRd
check_named_numbers <- function(x, known, arg, infinite = FALSE) {
  if (length(x) == 0L) return(numeric())
  if (!is.numeric(x) || is.null(names(x)) || !all(nzchar(names(x)))) {
    abort("`", arg, "` must be a numeric vector with a name for each value.")
  }
  names(x) <- respell(names(x), known)
  if (anyDuplicated(names(x))) {
    abort("`", arg, "` names `", names(x)[anyDuplicated(names(x))], "` twice.")
  }
  check_known(names(x), known, arg, "a parameter of the model")
  bad <- if (infinite) is.na(x) else !is.finite(x)
  if (any(bad)) abort("`", arg, "` has no usable value for ", enumerate(names(x)[bad]), ".")
  stats::setNames(as.double(x), names(x))
}

#' @param extra List: what `...` caught.
#' @param known Character: the names of the arguments.
#' @param fun String: the function's name.
#' @noRd
refuse_extra_arguments <- function(extra, known, fun) {
  if (length(extra) == 0L) return(invisible())
  if (is.null(names(extra)) || !all(nzchar(names(extra)))) {
    abort("The further arguments of `", fun, "()` must be named.")
  }
  check_known(names(extra), known, "...", paste0("an argument of `", fun, "()`"))
}

#' Refuses what `...` caught, with advice on the arguments that users bring from elsewhere
#' @param fun String: the name of the calling function.
#' @param advice Named character.
#' @noRd
refuse_arguments <- function(extra, fun, advice) {
  for (name in intersect(names(extra), names(advice))) {
    abort("`", fun, "()` has no `", name, "`: ", advice[[name]], ".")
  }
  refuse_extra_arguments(extra, setdiff(names(formals(sys.function(sys.parent()))), "..."), fun)
}

has_distinct_names <- function(x) {
  !is.null(names(x)) && !anyNA(names(x)) && all(nzchar(names(x))) && !anyDuplicated(names(x))
}

one_label <- function(x, arg) {
  if (!is.atomic(x) || length(x) != 1L || is.na(x)) {
    abort("`", arg, "` must be the label of one alternative.")
  }
  as_labels(x)
}

# Values without those of some names. What has no names is left for its own check.
without_names <- function(x, names) {
  if (is.null(names(x))) x else x[!unquoted(names(x)) %in% unquoted(names)]
}

max_result_values <- 2^28

check_result_size <- function(size, what) {
  if (size <= max_result_values) return(invisible())
  abort(
    what, " would take ", big_number(size), " numbers, and the limit is ",
    big_number(max_result_values), ". Use fewer rows of data at a time."
  )
}

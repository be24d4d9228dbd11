# An outcome as the user writes it, before any data are seen. A kind of outcome is a constructor
# that calls `new_outcome()`, and methods of the two generics here.

#' @param class String: the class that has the methods.
#' @param utilities Named list of one-sided formulas: one per alternative, or one for all.
#' @param answers Character: the columns that hold the answer.
#' @param args Character: the user's names for these two arguments.
#' @param once,rows As in `outcome_choice()`.
#' @param kernel String: the kernel, unless `finish_outcome()` sets another.
#' @param choice `NULL`, or the one of `answers` that says which alternative was chosen.
#' @param avail As in `rum_utilities()`.
#' @param ... What the methods need.
#' @noRd
new_outcome <- function(class, utilities, answers, args, once, rows, kernel = "logit",
                        choice = NULL, avail = NULL, ...) {
  if (!is.null(rows) && !is_one_sided(rows)) {
    abort("`rows` must be a one-sided formula, as in `~ survey == \"stated\"`.")
  }
  structure(
    list(
      utilities = utilities, answers = answers, arg = args[1L], answer_arg = args[2L],
      once = check_flag(once, "once"), rows = if (!is.null(rows)) list(rows = rows),
      kernel = kernel, choice = choice, avail = as_availability(avail, names(utilities)), ...
    ),
    class = c(class, "rum_outcome")
  )
}

#' Named vector: the alternatives, each with the value that stands for it in the data
#' @param table A result of `as_table()`.
#' @param keep Logical for each row, or `NULL`: where the outcome applies.
#' @noRd
outcome_codes <- function(outcome, table, keep) UseMethod("outcome_codes")

#' @export
outcome_codes.default <- function(outcome, table, keep) {
  outcome$codes %||% stats::setNames(nm = names(outcome$utilities))
}

#' The outcome's model with its rule and nests, and their parameters
#'
#' Each new parameter needs a start. A joint model puts the outcome's name before theirs.
#' @param model The description of its utilities.
#' @param rows A list as from `read_rows()`.
#' @param table The data frame that they were read from.
#' @noRd
finish_outcome <- function(outcome, model, rows, table) UseMethod("finish_outcome")

#' `Map()` over outcomes, whose errors and warnings name the outcome if the list has names
#' @param f A function of an outcome and the elements of `...`.
#' @noRd
map_outcomes <- function(outcomes, f, ...) {
  if (is.null(names(outcomes))) return(Map(f, outcomes, ...))
  Map(function(name, ...) in_outcome(name, f(...)), names(outcomes), outcomes, ...)
}

in_outcome <- function(name, expr) {
  named <- function(condition) {
    condition$message <- paste0("In the outcome `", name, "`: ", condition$message)
    condition
  }
  withCallingHandlers(
    expr, rumfit_error = function(e) stop(named(e)),
    rumfit_warning = function(w) {
      warning(named(w))
      invokeRestart("muffleWarning")
    }
  )
}

check_outcomes <- function(outcomes) {
  is_list <- is.list(outcomes) && length(outcomes) > 0L && has_distinct_names(outcomes)
  if (!is_list || !all(vapply(outcomes, inherits, NA, "rum_outcome"))) {
    abort(
      "`outcomes` must be a list with a name for each outcome, as in ",
      "`list(mode = outcome_choice(...), worry = outcome_ordered(...))`."
    )
  }
}

# A list of one formula, named by the argument that gave it.
as_lone_formula <- function(x, arg) {
  if (!is_one_sided(x)) abort("`", arg, "` must be a one-sided formula, as in `~ zeta * attitude`.")
  stats::setNames(list(x), arg)
}

is_one_sided <- function(x) {
  if (inherits(x, "formula")) return(length(x) == 2L)
  if (is.call(x)) return(!identical(x[[1L]], quote(`~`)))
  is.name(x) || length(x) == 1L && (is.numeric(x) || is.logical(x))
}

check_utilities <- function(utilities) {
  if (!is.list(utilities) || length(utilities) < 2L || !has_distinct_names(utilities)) {
    abort("`utilities` must be a list of two or more formulas, each with a name of its own.")
  }
  bad <- !vapply(utilities, is_one_sided, NA)
  if (any(bad)) {
    abort(
      "The utility of ", enumerate(names(utilities)[bad]), " must be a one-sided formula, as in ",
      "`~ asc + b * x`."
    )
  }
}

as_availability <- function(avail, alternatives) {
  if (length(avail) == 0L) return(list())
  named <- has_distinct_names(avail)
  avail <- lapply(avail, function(x) {
    if (is.character(x) && length(x) == 1L && nzchar(x)) as.name(x) else x
  })
  if (!named || !all(vapply(avail, is_one_sided, NA))) {
    abort(
      "`avail` must name alternatives, and give each a one-sided formula or a column's name, as ",
      "in `list(car = ~ car_av)`."
    )
  }
  check_known(names(avail), alternatives, "avail", "an alternative")
  avail
}

#' Named vector: each alternative's code
#' @param alternatives Character.
#' @noRd
as_codes <- function(codes, alternatives) {
  if (is.null(codes)) return(stats::setNames(nm = alternatives))
  if (is.list(codes) && all(lengths(codes) == 1L)) codes <- unlist(codes)
  if (!is.atomic(codes) || length(codes) != length(alternatives) || anyNA(codes)) {
    abort("`codes` must have one value for each of the ", length(alternatives), " alternatives.")
  }
  names <- check_known(names(codes) %||% alternatives, alternatives, "codes", "an alternative")
  if (anyDuplicated(names)) abort("`codes` names `", names[anyDuplicated(names)], "` twice.")
  if (anyDuplicated(codes)) abort("`codes` holds `", codes[anyDuplicated(codes)], "` twice.")
  stats::setNames(as.vector(codes), names)[alternatives]
}

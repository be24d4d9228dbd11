# Terms of the formula's first part that are the same for all alternatives of a situation.

#' The spec without the columns that cancel, whose names it holds as `left_out`
#'
#' R's formulas put a trait beside its interactions, as `brand * age` does, or else give the
#' attribute all its levels, which add up to the trait. Either way a column cancels, and it is left
#' out. A trait on its own is a mistake, and an error. Nothing cancels against an opt-out.
#' @param read A result of `read_situations()`.
#' @param values A result of `coded_values()`.
#' @param held Character: the names in `fixed`, and the constraints.
#' @param given As in `read_long()`. A term that has a given coefficient stays, though it cancels.
#' @noRd
without_cancelling <- function(spec, read, values, held, given = NULL) {
  if (!is.null(spec$outside)) return(spec)
  sets <- read$sets
  varies <- vapply(values, function(x) {
    if (is.matrix(x)) any(apply(x, 2L, varies_within, sets = sets)) else varies_within(sets, x)
  }, NA)
  generic <- vapply(spec$terms, function(term) term$part == 1L, NA)
  flat <- generic & !vapply(spec$terms, function(term) any(varies[names(term$full)]), NA)
  is_given <- function(term) any(unquoted(term_columns(term, spec, values)) %in% unquoted(given))
  if (!is.null(given)) flat <- flat & !vapply(spec$terms, is_given, NA)
  moving <- spec$terms[generic & !flat]
  crossed <- vapply(spec$terms, function(term) any(vapply(moving, holds_term, NA, term)), NA)
  if (any(flat & !crossed) && is.null(given)) {
    abort_constant(spec$terms[flat & !crossed], spec, read)
  }
  flat <- flat & crossed
  moving <- spec$terms[generic & !flat]

  coded <- lapply(moving, without_level_sum, spec, values, varies, held)
  if (!any(flat) && identical(coded, moving)) return(spec)
  columns <- function(terms) unlist(lapply(terms, term_columns, spec, values))
  spec$left_out <- setdiff(columns(spec$terms[generic]), columns(coded))
  inform(
    "Left out, because only differences between alternatives affect a choice: ",
    enumerate(spec$left_out), "."
  )
  spec$terms[generic & !flat] <- coded
  spec$terms <- spec$terms[!flat]
  spec
}

# Whether a term has all the variables of another.
holds_term <- function(term, other) all(names(other$full) %in% names(term$full))

# Character: the names of a term's coefficients.
term_columns <- function(term, spec, values) {
  check_coefficient_count(term_width(term, spec), term$label)
  term_block(term, spec, lapply(values[names(term$full)], take_rows, integer()), integer())$names
}

# A term's one attribute loses its first level, unless the user has tied one down already.
without_level_sum <- function(term, spec, values, varies, held) {
  attribute <- names(term$full)[varies[names(term$full)]]
  if (length(attribute) != 1L || length(term$full) == 1L) return(term)
  if (!term$full[[attribute]] || is.null(spec$kinds[[attribute]]$levels)) return(term)
  is_held <- function(name) any(grepl(unquoted(name), unquoted(held), fixed = TRUE))
  if (any(vapply(term_columns(term, spec, values), is_held, NA))) {
    inform(
      "`", term$label, "` has a coefficient for every level of `", attribute, "`, because `fixed` ",
      "or `constraints` name one. To leave the first level out, write the term with `*`."
    )
    return(term)
  }
  term$full[[attribute]] <- FALSE
  term
}

abort_constant <- function(terms, spec, read) {
  labels <- vapply(terms, `[[`, "", "label")
  dropped <- length(read$layout$sets$origin) - length(read$sets$origin)
  abort(
    enumerate(labels), if (length(terms) == 1L) " is" else " are", " constant within every ",
    "situation, and only differences between alternatives affect a choice. ",
    if (dropped > 0L) {
      paste0(
        "That is with ", count_of(dropped, "situation"), " dropped for missing values; if those ",
        "are the blank cells of an opt-out, name it in `outside`. "
      )
    },
    "A variable that describes the chooser belongs in the formula's second part, as in `",
    deparse1(spec$response), " ~ ... | ", labels[1L], "`, or in an interaction.",
    class = "rumfit_collinear"
  )
}

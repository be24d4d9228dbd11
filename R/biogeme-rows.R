# The rows of the data that a model file uses.

#' List of `keep`, logical for each row, and `dropped`: how many rows [Exclude] would have kept, but
#' whose choice is `unknown` or `unavailable`
#' @param file A `"biogeme_model"`.
#' @param reader A result of `biogeme_reader()`.
#' @param data A data frame.
#' @noRd
biogeme_kept_rows <- function(file, reader, data) {
  check_model_columns(file, reader, data)
  evaluator <- reader_evaluator(reader, data)
  included <- included_rows(file$exclude %||% 0, evaluator)
  result <- biogeme_values(evaluator, file$choice)
  choice <- result$value
  alt <- match(trunc(choice), reader$codes)
  warn_quirks(evaluator, file$choice, included)
  warn_coded_rows(evaluator, result, included & !is.na(alt), file$choice)
  warn_truncated(choice, included, "[Choice]")
  unknown <- included & is.na(alt)
  unavailable <- included & !unknown & is_unavailable(alt, file, evaluator)
  keep <- included & !unknown & !unavailable
  either <- function(x, quote) enumerate(unique(x), quote = quote, last = "or")
  drop_rows(unknown, keep, "[Choice] is ", either(as_labels(choice[unknown]), ""),
            ", which the model does not offer,")
  drop_rows(unavailable, keep, either(names(reader$codes)[alt[unavailable]], "`"),
            " is chosen but unavailable")
  check_row_sections(file, evaluator, keep)
  list(keep = keep, dropped = c(unknown = sum(unknown), unavailable = sum(unavailable)))
}

check_model_columns <- function(file, reader, data) {
  misplaced <- intersect(setdiff(reader$variables, names(data)), file$beta$name)
  if (length(misplaced) > 0L) {
    abort(
      "The parameter `", misplaced[1L], "` stands where only data may, such as in [Expressions]. ",
      "Write that part of the utility in [GeneralizedUtilities]."
    )
  }
  what <- "a column of the data or defined in [Expressions]"
  check_known(reader$variables, c(names(data), file$expressions$name), "model", what)
  check_columns(as_table(data), reader$variables, "model")
}

included_rows <- function(exclude, evaluator) {
  included <- !is_true(biogeme_values(evaluator, exclude)$value)
  if (anyNA(included)) {
    rows <- which(is.na(included))
    abort("[Exclude] has no value in ", name_rows(rows), ".", data = list(rows = rows))
  }
  if (!any(included)) abort("[Exclude] leaves no row of the data.")
  warn_quirks(evaluator, exclude, TRUE)
  included
}

#' Logical for each row: whether the chosen alternative, or for `$OL` either, is unavailable
#' @param alt Integer: the position of the choice, or `NA`.
#' @noRd
is_unavailable <- function(alt, file, evaluator) {
  names <- file$utilities$availability
  rows <- if (file$family == "OL") {
    stats::setNames(rep(list(seq_along(alt)), 2L), names)
  } else {
    split(seq_along(alt), factor(names[alt]))
  }
  unavailable <- Map(function(name, rows) {
    rows[biogeme_values(evaluator, name)$value[rows] %in% c(0, evaluator$missing_value)]
  }, names(rows), rows)
  seq_along(alt) %in% unlist(unavailable)
}

#' Warns that some rows are dropped, or fails if no row is left
#' @param ... The pieces of the reason.
#' @noRd
drop_rows <- function(dropped, keep, ...) {
  rows <- which(dropped)
  if (length(rows) == 0L) return(invisible())
  reason <- paste0(..., " in ", name_rows(rows), " of the data.")
  if (!any(keep)) abort("No row is left: ", reason, data = list(rows = rows))
  warn(count_of(length(rows), "row is", "rows are"), " dropped: ", reason,
       " Use [Exclude] to leave such rows out.", class = "rumfit_dropped_rows",
       data = list(rows = rows))
}

warn_truncated <- function(values, used, section) {
  rows <- which(used & values != trunc(values))
  if (length(rows) == 0L) return(invisible())
  warn(
    "As in BisonBiogeme, ", section, " is truncated to a whole number, so that ",
    format(values[rows[1L]], digits = 15L), " is ", as_labels(trunc(values[rows[1L]])),
    ". That matters in ", name_rows(rows), " of the data.", data = list(rows = rows)
  )
}

# The weight, the group and the person must be usable in every row that is kept.
check_row_sections <- function(file, evaluator, keep) {
  checked <- function(tree, section, used = keep) {
    warn_quirks(evaluator, tree, keep)
    biogeme_checked_values(evaluator, tree, used, section, in_utility = FALSE)
  }
  negative <- which(checked(file$weight %||% 1, "[Weight]") < 0)
  if (length(negative) > 0L) {
    abort("[Weight] is negative in ", name_rows(negative), " of the data.",
          data = list(rows = negative))
  }
  warn_truncated(checked(file$group %||% 1, "[Group]"), keep, "[Group]")
  checked(file$aggregate_weight %||% 1, "[AggregateWeight]")
  last <- is_true(checked(file$aggregate_last %||% 1, "[AggregateLast]"))
  last[!keep] <- is_true(biogeme_values(evaluator, file$aggregate_last %||% 1)$value)[!keep]
  open <- which(keep & seq_along(keep) > max(0L, which(last)))
  if (length(open) > 0L) {
    abort("[AggregateLast] ends no observation for ", name_rows(open), " of the data.",
          data = list(rows = open))
  }
  if (is.null(file$panel)) return(invisible())
  # A person may well have the number that is the missing-value code.
  id <- biogeme_values(evaluator, file$panel$id)$value
  checked(file$panel$id, "[PanelData]", keep & !is.finite(id))
  warn_truncated(id, keep, "[PanelData]")
}

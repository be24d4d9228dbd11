#' The errors of any design
#'
#' With I the information of a logit for one respondent who sees every task, and K its coefficients,
#' the D-error is `det(I)^(-1 / K)` and the A-error the mean of the diagonal of the inverse of I.
#' Both are means over the prior. They are `Inf` if the design cannot tell the coefficients apart.
#'
#' A row whose attributes are all missing is an opt-out. Alternatives have constants if their labels
#' are not numbers. A file forgets which columns were factors, so a column counts as one where the
#' prior names its levels; otherwise write `factor(x)` in `formula` for numbers that are labels.
#' @param design A data frame of `task`, `alt`, the attributes and perhaps `block`.
#' @param formula,prior As in [choice_design()]. By default those that it made the design for.
#' @return A vector of `d_error` and `a_error`.
#' @examples
#' cards <- data.frame(task = rep(1:3, each = 2), alt = 1:2, x = c(0, 1, 0, 2, 1, 2))
#' design_error(cards, prior = rum_prior(c(x = -1), sd = 0.5))
#' @export
design_error <- function(design, formula = NULL, prior = NULL) {
  design_errors(open_design(design, formula, prior))
}

# The draws of the measure: the most, and the most times the square of the coefficients.
measure_draws <- c(8192, 2^22)

design_errors <- function(open) {
  n <- 2^floor(log2(min(measure_draws[1L], max(256, measure_draws[2L] / ncol(open$x)^2))))
  draws <- prior_points(open$prior, colnames(open$x), n, stream = 4L)
  found <- measure_design(t(open$x), open$choices$first_row, draws)
  c(
    d_error = mean_d_error(found),
    a_error = if (anyNA(found$variance)) Inf else mean(found$variance)
  )
}

#' A user's design, as a list of its plain `table`, its `attributes`, and the flags `outside` of
#' the opt-out's rows
#' @noRd
design_parts <- function(design) {
  if (!is.data.frame(design) || !all(c("task", "alt") %in% names(design)) || nrow(design) == 0L) {
    abort("`design` must be a data frame with the columns `task` and `alt`, and the attributes.")
  }
  table <- plain_rows(design)
  # What `write.csv()` makes of row names.
  if (names(table)[1L] %in% c("", "X", "...1") && !anyDuplicated(table[[1L]])) table[[1L]] <- NULL
  if (anyNA(table[intersect(design_roles, names(table))])) {
    abort("`block`, `task` and `alt` of `design` must have no missing values.")
  }
  attributes <- setdiff(names(table), c(design_roles, "id"))
  if (length(attributes) == 0L) abort("`design` has no attributes.")
  outside <- Reduce(`&`, lapply(table[attributes], function(x) is.na(blank_as_missing(x))))
  if (length(unique(table$alt[outside])) > 1L) {
    abort("Rows without attributes must all be the same alternative, the opt-out.")
  }
  # Tasks may be numbered afresh in each block.
  table$task <- row_kinds(table[intersect(c("id", "block", "task"), names(table))], nrow(table))
  list(table = table, attributes = attributes, outside = outside)
}

# As `design_parts()`, with the `prior`, the `choices` and their columns `x`.
open_design <- function(design, formula = NULL, prior = NULL) {
  parts <- design_parts(design)
  own <- attr(design, "settings")
  prior <- design_prior(prior %||% own$prior)
  table <- parts$table
  labels <- unique(as_labels(table$alt[!parts$outside]))
  labelled <- own$plan$labelled %||% anyNA(suppressWarnings(as.double(labels)))
  formula <- design_formula(formula %||% own$formula %||% prior$formula, parts$attributes, labelled)
  named <- as.character(c(names(prior$mean), names(prior$sd)))
  pieces <- unlist(strsplit(unquoted(named), ":", fixed = TRUE))
  for (name in parts$attributes) table[[name]] <- as_named_levels(table[[name]], name, pieces)
  if (!is.factor(table$alt)) table$alt <- factor(table$alt, unique(table$alt))
  outside <- if (any(parts$outside)) as_labels(table$alt[parts$outside][1L])
  read <- read_design(formula, table, outside, union(named, own$model$names))
  x <- design_columns(read$design, read$choices$row)
  c(parts, list(prior = prior, choices = read$choices, x = x))
}

#' A column as a factor if coefficients name its levels, with one that they leave out as reference
#' @param pieces Character: the coefficients' names, cut at each colon.
#' @noRd
as_named_levels <- function(x, name, pieces) {
  if (is.factor(x) || is.logical(x)) return(x)
  levels <- label_values(blank_as_missing(x))$levels
  named <- paste0(name, levels) %in% pieces
  if (any(named)) factor(as_labels(x), levels[order(named)]) else x
}

#' Give a design to respondents
#'
#' Deals the blocks out in turn. The result is ready for [rum_model()] and [simulate.rum()], with
#' `obs = "task"`, `alt = "alt"` and `id = "id"`.
#' @inheritParams design_error
#' @param n Count: the respondents.
#' @return A data frame of `id` and the design's columns.
#' @examples
#' design <- choice_design(list(a = 1:2, b = c("x", "y", "z")), 2, 3, n_blocks = 2)
#' assign_blocks(design, 3)
#' @export
assign_blocks <- function(design, n) {
  table <- design_parts(design)$table
  table$task <- design$task
  n <- check_count(n, "n")
  rows <- split(seq_len(nrow(table)), table$block %||% 1L, drop = TRUE)
  check_result_size(as.double(n) * max(lengths(rows)) * ncol(table), "The respondents' rows")
  rows <- rows[rep_len(seq_along(rows), n)]
  own <- lapply(table[setdiff(names(table), "id")], `[`, unlist(rows, use.names = FALSE))
  list2DF(c(list(id = rep(seq_len(n), lengths(rows))), own))
}

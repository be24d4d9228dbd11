# What was chosen, and the checked description of the choice situations.

#' Logical for each long row: whether it was chosen, or `NA`
#' @param response The response's value in each table row.
#' @param name String: the response as the formula writes it.
#' @param layout A result of `read_layout()`.
#' @noRd
read_chosen <- function(response, name, layout) {
  response <- take_rows(response, layout$source)
  flags <- if (!layout$one_row) read_flags(response)
  if (!layout$one_row && !names_alternatives(response, flags, layout)) {
    check_flags(
      flags, response, layout, layout$sets, paste0("response `", name),
      ", or the chosen alternative's label in every row of a situation",
      " For ranks, counts and best-worst answers, see `?surveys`."
    )
    return(flags$flag)
  }
  labels <- label_values(blank_as_missing(response))
  chosen <- match(labels$levels, layout$alt$levels, 0L)[labels$index] == layout$alt$index
  replace(chosen, is.na(layout$alt$index), FALSE)
}

# A label is the same throughout a situation, which tells it from a flag even when the alternatives
# are called 0 and 1, or yes and no.
names_alternatives <- function(response, flags, layout) {
  if (is.null(layout$roles$alt)) return(FALSE)
  lone <- length(layout$sets$row) == length(layout$sets$origin)
  if (length(flags$other) == 0L && (lone || varies_within(layout$sets, flags$flag))) return(FALSE)
  labels <- label_values(blank_as_missing(response))
  !varies_within(layout$sets, labels$index) && any(labels$levels %in% layout$alt$levels)
}

# Logical, for each situation of `layout$all`: whether a flagged row is outside the subset.
left_out <- function(layout, flag) {
  if (!is.null(layout$keep)) count_flags(layout$all, flag & !layout$keep) > 0L
}

#' @param lost Logical for each situation of `layout$all`, or `NULL`.
#' @noRd
drop_situations <- function(layout, lost) {
  if (!any(lost)) return(layout)
  layout$kept <- keep_situations(layout$kept, !lost[layout$kept$origin])
  layout$sets <- keep_situations(layout$sets, !lost[layout$sets$origin])
  layout
}

#' Fails unless each situation has one chosen row, which is available
#' @param sets The situations that are complete.
#' @param chosen A result of `read_chosen()`.
#' @param as String: what the flag says of a row.
#' @noRd
check_chosen <- function(layout, sets, chosen, name, as = "chosen") {
  check_available(layout, chosen, name, as)
  count <- count_flags(sets, chosen)
  marks <- paste0("`", name, "` marks ")
  refuse_situations(layout, sets, count > 1L, marks, "more than one alternative as ", as)
  refuse_situations(layout, sets, count == 0L, marks, "no alternative as ", as)
}

check_available <- function(layout, chosen, name, as) {
  if (is.null(layout$available)) return(invisible())
  refuse_situations(
    layout, layout$kept, count_flags(layout$kept, chosen & !layout$available) > 0L,
    "The alternative that `", name, "` marks as ", as, " is unavailable according to `",
    layout$roles$avail, "`"
  )
}

check_distinct_alternatives <- function(layout, sets) {
  twice <- count_ties(sets, layout$alt$index) > 0L
  if (!any(twice)) return(invisible())
  alt <- layout$alt$index[keep_situations(sets, twice)$row[seq_len(set_sizes(sets)[twice][1L])]]
  abort(
    "The column `", layout$roles$alt, "` has an alternative twice in ",
    name_situations(layout, sets, twice), "; the first is `",
    layout$alt$levels[alt[anyDuplicated(alt)]], "`.",
    if (is.null(layout$id) && all(twice)) {
      paste0(" If `", layout$roles$obs, "` restarts for each person, name the person in `id`.")
    }
  )
}

#' Double for each situation, or `NULL`
#' @param weight Double for each long row, or `NULL`.
#' @param role String: the argument that named its column.
#' @noRd
situation_weights <- function(weight, layout, sets, role = "weights") {
  if (is.null(weight)) return(NULL)
  fail <- function(which, what) {
    if (!any(which)) return()
    abort(
      "The `", role, "` column `", layout$roles[[role]], "` ", what, " ",
      name_situations(layout, sets, which), "."
    )
  }
  fail(count_flags(sets, weight < 0) > 0L, "is negative in")
  fail(count_ties(sets, weight) < set_sizes(sets) - 1L, "must be constant, but varies within")
  weight[set_heads(sets)]
}

#' The `choices` of `read_long()`
#' @param sets The situations that are complete.
#' @param chosen Logical for each long row, or `NULL` if the choices are unknown.
#' @param alt The alternatives' `levels`, and each long row's `index` among them.
#' @param weight Double for each situation, or `NULL`.
#' @noRd
new_choices <- function(layout, sets, chosen, alt, weight) {
  row <- if (is.null(chosen)) sets$row else .Call(ffi_move_to_front, sets, chosen)
  heads <- set_heads(sets)
  people <- if (!is.null(layout$id)) .Call(ffi_find_runs, heads, layout$id_key, NULL, NULL)
  label <- function(x) if (is.factor(x)) as.character(x) else as.vector(x, typeof(x))
  choices <- list(
    row = row, alt = alt$index[row], alternatives = alt$levels, first_row = sets$first,
    first_situation = people %||% 0:length(heads), weight = weight, obs = label(layout$obs[heads]),
    id = if (!is.null(people)) label(layout$id[heads[people[-1L]]]), n_rows = layout$n,
    unavailable = unavailable_rows(layout, sets),
    dropped = c(
      missing = length(layout$sets$origin) - length(heads),
      subset = length(layout$all$origin) - length(layout$kept$origin)
    ),
    one_row = layout$one_row, has_choice = !is.null(chosen)
  )
  choices$unseen <- layout$unseen
  choices$incomplete <- incomplete_rows(layout, sets)
  choices
}

# Integer or `NULL`: the table rows of the situations that were dropped for missing values.
incomplete_rows <- function(layout, sets) {
  if (length(sets$origin) == length(layout$sets$origin)) return(NULL)
  row <- keep_situations(layout$kept, !layout$kept$origin %in% sets$origin)$row
  sort(unique(layout$source[row] %||% row))
}

unavailable_rows <- function(layout, sets) {
  if (is.null(layout$available)) return(integer())
  complete <- flag_rows(sets$origin, length(layout$all$origin))
  row <- keep_situations(layout$kept, complete[layout$kept$origin])$row
  row[!layout$available[row]]
}

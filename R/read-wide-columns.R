# Which columns of a wide table belong to which variable and alternative.

#' A data frame with each varying `column`, and its `variable` and `alt`
#' @param varying,sep As in `as_long()`.
#' @param table A result of `as_table()`.
#' @param labels Character: the alternatives that the choices name.
#' @noRd
varying_cells <- function(varying, table, labels, sep) {
  names <- names(table$columns)
  if (is.null(varying)) labels <- c(labels, unchosen_labels(names, labels, sep))
  cells <- if (is.list(varying)) {
    listed_cells(varying)
  } else {
    split_names(varying_names(varying, names, labels, sep), labels, sep)
  }
  check_columns(table, cells$column, "varying")
  twice <- anyDuplicated(cells[c("variable", "alt")])
  if (twice > 0L) {
    abort("`varying` gives `", cells$variable[twice], "` twice for `", cells$alt[twice], "`.")
  }
  cells
}

#' Character: the alternatives that have columns, but are not among the `labels`
#'
#' An ending counts if it has at least half as many of the variables as the fullest alternative,
#' and is a number where they all are. So `price.mean` seldom passes for one.
#' @noRd
unchosen_labels <- function(names, labels, sep) {
  known <- !is.na(final_label(names, labels, sep))
  if (!any(known)) return(character())
  cells <- split_names(names[known], labels, sep)
  endings <- unlist(lapply(unique(cells$variable), endings_after, names[!known], sep))
  numbered <- all(grepl("^[0-9]+$", cells$alt))
  if (numbered) endings <- grep("^[0-9]+$", endings, value = TRUE)
  count <- table(endings)
  found <- names(count)[count >= max(table(cells$alt)) / 2]
  if (length(found) > 0L && !numbered) {
    inform(
      "Nobody chose ", enumerate(found), ", but by their names the columns are an alternative's. ",
      "If they are not, give `varying`."
    )
  }
  found
}

# What follows a variable and `sep` in names. Without a separator, only digits can.
endings_after <- function(variable, names, sep) {
  start <- paste0(variable, sep)
  endings <- substring(names[startsWith(names, start)], nchar(start) + 1L)
  grep(if (nzchar(sep)) "." else "^[0-9]+$", endings, value = TRUE)
}

varying_names <- function(varying, names, labels, sep) {
  if (is.null(varying)) varying <- names[!is.na(final_label(names, labels, sep))]
  if (is_row_numbers(varying, length(names))) varying <- names[varying]
  if (!is.character(varying) || length(varying) == 0L || anyNA(varying)) {
    abort(
      "`varying` must give the names or positions of the columns that differ between ",
      "alternatives, such as `price", sep, c(labels, "car")[1L], "`."
    )
  }
  check_known(varying, names, "varying", "a column of `data`")
}

# For each name, the longest label that ends it after a variable and `sep`, or `NA`.
final_label <- function(names, labels, sep) {
  labels <- as.character(labels)[order(-nchar(as.character(labels)))]
  endings <- paste0(sep, labels, recycle0 = TRUE)
  vapply(names, function(name) labels[endsWith(name, endings) & name != endings][1L], "")
}

split_names <- function(names, labels, sep) {
  alt <- unname(final_label(names, labels, sep))
  pattern <- if (nzchar(sep)) paste0("^.+\\Q", sep, "\\E(.+)$") else "^.*[^0-9]([0-9]+)$"
  unsplit <- is.na(alt) & !grepl(pattern, names, perl = TRUE)
  if (any(unsplit)) {
    abort(
      "The name ", enumerate(names[unsplit], 1L), " in `varying` is not a variable, then \"", sep,
      "\", then an alternative. Set `sep`, or give `varying` as a list."
    )
  }
  alt[is.na(alt)] <- sub(pattern, "\\1", names[is.na(alt)], perl = TRUE)
  variable <- substr(names, 1L, nchar(names) - nchar(sep) - nchar(alt))
  data.frame(column = names, variable, alt)
}

listed_cells <- function(varying) {
  is_named <- function(x) length(x) > 0L && !is.null(names(x)) && all(nzchar(names(x)))
  if (!is_named(varying) || !all(vapply(varying, function(x) is.character(x) && is_named(x), NA))) {
    abort(
      "As a list, `varying` names each variable's columns by alternative, as in ",
      "`list(time = c(train = \"TRAIN_TT\", car = \"CAR_TT\"))`."
    )
  }
  data.frame(
    column = unlist(varying, use.names = FALSE), variable = rep(names(varying), lengths(varying)),
    alt = unlist(lapply(varying, names), use.names = FALSE)
  )
}

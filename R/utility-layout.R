# What is available and what was chosen in each row of wide data.

wide_layout <- function(reader, table, keep) {
  alternatives <- names(reader$codes)
  layout <- read_layout(table, reader$roles, keep, alternatives)
  layout$roles$avail <- "avail"
  if (length(reader$avail) > 0L) {
    flags <- rep(list(rep(TRUE, table$n)), length(alternatives))
    read <- lapply(reader$avail, function(part) wide_availability(reader, part, table, layout))
    flags[match(names(read), alternatives)] <- lapply(read, `[[`, "flag")
    layout$avail_calls <- lapply(read, `[[`, "call")
    layout$available <- unlist(flags)
    layout$sets <- keep_rows(layout$kept, layout$available | is.na(layout$available))
  }
  check_offered(layout)
  layout
}

wide_availability <- function(reader, part, table, layout) {
  name <- deparse1(part)
  read <- if (is.name(part) && as.character(part) %in% names(table$columns)) {
    list(value = table_column(table, as.character(part)))
  } else if (is.language(part)) {
    data_part(reader, part, table, table_rows(layout, layout$kept, table$n))
  } else {
    list(value = rep(part, table$n))
  }
  flags <- read_flags(read$value)
  # The long rows of the first alternative are the rows of the table.
  check_flags(flags, read$value, layout, layout$kept, paste0("availability `", name))
  list(flag = flags$flag, call = read$call %||% part)
}

# Logical for each long row: whether it was chosen, or `NA`.
wide_chosen <- function(reader, table, layout) {
  codes <- reader$codes
  rows <- table_rows(layout, layout$kept, table$n)
  values <- take_rows(blank_as_missing(table_column(table, reader$choice)), rows)
  alt <- if (is.character(codes)) {
    labels <- label_values(without_rounding(values))
    match(tidy_text(labels$levels), tidy_text(codes))[labels$index]
  } else {
    values <- numbers_from_text(values, reader$choice, rows, always = TRUE)
    match(as.double(values), as.double(codes))
  }
  unknown <- which(is.na(alt) & !is.na(values))
  if (length(unknown) > 0L) {
    abort(
      "The `choice` column `", reader$choice, "` holds ",
      enumerate(as_labels(unique(values[unknown]))), " in ", name_rows(rows[unknown] %||% unknown),
      ", but the alternatives' codes are ",
      enumerate(as_labels(codes), 10L), ". Give the right `codes`, or leave those rows out."
    )
  }
  if (!is.null(rows)) alt <- replace(rep(NA_integer_, table$n), rows, alt)
  alt[layout$source] == layout$alt$index
}

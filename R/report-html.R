# Reports as HTML.

escape_html <- function(x) {
  entities <- c("&" = "&amp;", "<" = "&lt;", ">" = "&gt;", "\"" = "&quot;", "'" = "&#39;")
  x <- one_line(x)
  for (character in names(entities)) x <- gsub(character, entities[[character]], x, fixed = TRUE)
  x
}

html_page <- function(title, body) {
  c(
    "<!DOCTYPE html>", "<html lang=\"en\">", "<head>", "<meta charset=\"utf-8\">",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">",
    paste0("<title>", escape_html(title), "</title>"), "<style>",
    "body { font: 15px/1.45 system-ui, sans-serif; color: #1b1f24; margin: 2em; }",
    "h2 { font-size: 1.1em; margin: 1.8em 0 0.5em; }",
    "p { margin: 0.25em 0; max-width: 70em; }",
    "table { border-collapse: collapse; font-variant-numeric: tabular-nums; }",
    "th, td { padding: 0.2em 0.6em; text-align: right; vertical-align: top; }",
    "thead th { border-bottom: 1px solid #57606a; white-space: nowrap; }",
    "tbody tr:nth-child(even) { background: #f3f5f7; }",
    ".text { text-align: left; }", "</style>", "</head>", "<body>",
    paste0("<h1>", escape_html(title), "</h1>"), body, "</body>", "</html>"
  )
}

#' @param report A result of `new_report()`.
#' @noRd
html_report <- function(report) {
  sections <- lapply(report$sections, function(section) {
    fields <- section$fields
    c(
      paste0("<h2>", escape_html(section$title), "</h2>"),
      if (!is.null(section$lines)) paste0("<p>", escape_html(section$lines), "</p>"),
      if (!is.null(fields)) html_table(cbind(names(fields), unname(fields)), 2L),
      if (!is.null(section$table)) html_table(section$table, section$n_text)
    )
  })
  stamp <- paste0("<p>", report_stamp(), "</p>")
  html_page(report_title(report$fit), c(stamp, unlist(sections)))
}

#' @param table A character matrix.
#' @param n_text Integer: how many columns are aligned left.
#' @noRd
html_table <- function(table, n_text) {
  head <- if (!is.null(colnames(table))) html_rows(t(colnames(table)), n_text, "th")
  c(
    "<table>", if (!is.null(head)) paste0("<thead>", head, "</thead>"), "<tbody>",
    html_rows(table, n_text), "</tbody>", "</table>"
  )
}

html_rows <- function(table, n_text, tag = "td") {
  class <- ifelse(col(table) <= n_text, " class=\"text\"", "")
  cells <- array(paste0("<", tag, class, ">", escape_html(table), "</", tag, ">"), dim(table))
  paste0("<tr>", apply(cells, 1L, paste, collapse = ""), "</tr>")
}

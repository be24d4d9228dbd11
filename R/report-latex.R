# Reports as LaTeX.

latex_specials <- c(
  "\\" = "\\textbackslash{}", "{" = "\\{", "}" = "\\}", "$" = "\\$", "&" = "\\&", "#" = "\\#",
  "%" = "\\%", "_" = "\\_", "^" = "\\textasciicircum{}", "~" = "\\textasciitilde{}",
  "<" = "\\textless{}", ">" = "\\textgreater{}", "|" = "\\textbar{}", "[" = "{[}", "]" = "{]}",
  "*" = "{*}", "`" = "\\textasciigrave{}", "-" = "-{}", "," = ",{}"
)

# Characters that pdflatex lacks without further packages are written as their code points.
escape_latex <- function(x) {
  lacking <- c(0x126, 0x127, 0x138, 0x13f, 0x140, 0x149, 0x166, 0x167)
  escaped <- vapply(strsplit(one_line(x), ""), function(characters) {
    code <- utf8ToInt(paste(characters, collapse = ""))
    text <- ifelse(characters %in% names(latex_specials), latex_specials[characters], characters)
    unknown <- code > 0x17e | code %in% c(0x7f:0x9f, lacking)
    paste(replace(text, unknown, sprintf("(U+%04X)", code[unknown])), collapse = "")
  }, "")
  replace(x, TRUE, gsub("([-,])\\{\\}($|[^-,])", "\\1\\2", escaped))
}

#' @param report A result of `new_report()`.
#' @noRd
latex_report <- function(report) {
  sections <- lapply(report$sections, function(section) {
    fields <- section$fields
    c(
      "", paste0("\\subsection*{", escape_latex(section$title), "}"),
      if (!is.null(section$lines)) paste0(escape_latex(section$lines), "\\par"),
      if (!is.null(fields)) latex_table(escape_latex(cbind(names(fields), fields)), "lp{15cm}"),
      if (!is.null(section$table)) latex_numbers(section, report$fit$report$labels)
    )
  })
  c(
    "\\documentclass{article}", "\\usepackage[T1]{fontenc}", "\\usepackage[utf8]{inputenc}",
    "\\usepackage[a4paper,landscape,margin=15mm]{geometry}", "\\usepackage{amsmath,longtable}",
    # With a whole table in one chunk, its columns line up after one run of LaTeX.
    "\\setcounter{LTchunksize}{500}",
    "\\setlength{\\parindent}{0pt}", "\\setlength{\\tabcolsep}{4pt}", "\\begin{document}",
    "\\raggedright\\small", paste0("\\section*{", escape_latex(report_title(report$fit)), "}"),
    report_stamp(), unlist(sections), "\\end{document}"
  )
}

latex_numbers <- function(section, labels) {
  table <- section$table
  cells <- escape_latex(table)
  number <- col(table) > section$n_text & grepl("^-?[0-9]", table)
  cells[number] <- paste0(
    "$", sub("e\\+?(-?)0*([0-9]+)$", " \\\\cdot 10^{\\1\\2}", table[number]), "$"
  )
  labelled <- isTRUE(section$labelled) & table[, 1L] %in% names(labels)
  cells[labelled, 1L] <- paste0("{", labels[table[labelled, 1L]], "}")
  columns <- paste(ifelse(seq_len(ncol(table)) <= section$n_text, "l", "r"), collapse = "")
  latex_table(cells, columns, escape_latex(colnames(table)))
}

latex_table <- function(cells, columns, head = NULL) {
  row <- function(cells) paste(paste(cells, collapse = " & "), "\\\\")
  c(
    paste0("\\begin{longtable}[l]{", columns, "}"),
    if (!is.null(head)) c(row(head), "\\hline"), apply(cells, 1L, row),
    "\\end{longtable}"
  )
}

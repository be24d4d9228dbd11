commute_data <- function() read_biogeme_data(example_file("simulated-commute.dat"))

# An example model with some sections replaced or added.
edited_model <- function(name, ..., env = parent.frame()) {
  lines <- format_biogeme_model(read_biogeme_model(example_file(name)))
  sections <- list(...)
  heading <- grepl("^\\[", lines)
  lines <- lines[!lines[heading][cumsum(heading)] %in% paste0("[", names(sections), "]")]
  path <- file.path(withr::local_tempdir(.local_envir = env), "model.mod")
  writeLines(c(lines, unlist(Map(c, paste0("[", names(sections), "]"), sections))), path)
  path
}

# The example logit, with further lines at its end.
extended_model <- function(...) file_holding(c(readLines(example_file("logit.mod")), ...))

# The example logit with `B_X * x` in the car's utility, and further lines that define x.
model_with_x <- function(...) {
  extended_model("[Beta] B_X 0 -10 10 0", "[GeneralizedUtilities] 3 B_X * x", "[Expressions]", ...)
}

# The value of `code`, which must give exactly one warning for each of the `texts`.
expect_cautions <- function(code, texts = character()) {
  found <- character()
  value <- withCallingHandlers(code, rumfit_warning = function(w) {
    found <<- c(found, conditionMessage(w))
    invokeRestart("muffleWarning")
  })
  testthat::expect_length(found, length(texts))
  for (text in texts) testthat::expect_match(found, text, fixed = TRUE, all = FALSE)
  invisible(value)
}

expect_same_run <- function(fit, other, tolerance = 1e-6) {
  testthat::expect_equal(fit$loglik, other$loglik, tolerance = 1e-9)
  testthat::expect_equal(coef(fit), coef(other)[names(coef(fit))], tolerance = tolerance)
}

# BisonBiogeme's operators by level, loosest first, and what they do to two numbers.
slow_operators <- list(
  list("||" = function(a, b) a != 0 || b != 0, "&&" = function(a, b) a != 0 && b != 0),
  list("==" = `==`, "!=" = `!=`, "<" = `<`, "<=" = `<=`, ">" = `>`, ">=" = `>=`),
  list(),
  list("+" = `+`, "-" = `-`),
  list("*" = `*`, "/" = function(a, b) if (a == 0) 0 else a / b),
  list("%" = function(a, b) trunc(a) - trunc(b) * trunc(trunc(a) / trunc(b))),
  list("^" = function(a, b) if (a == 0) 0 else a^b)
)

slow_functions <- list(
  sqrt = sqrt, log = log, exp = exp, abs = abs, min = min, max = max,
  int = function(a) if (a %% 1 == 0.5) 2 * floor(a / 2 + 0.5) else floor(a + 0.5)
)

other_spellings <- list(
  "==" = "=", "!=" = "<>", "^" = "**", "&&" = "AND", "||" = "OR", "%" = c("mod", "MOD"),
  log = c("ln", "LN", "LOG"), sqrt = "SQRT", exp = "EXP", abs = "ABS", int = "INT", min = "MIN",
  max = "MAX"
)

respelt <- function(words) {
  vapply(words, function(word) sample(c(word, other_spellings[[word]]), 1L), "", USE.NAMES = FALSE)
}

# The words of a random expression. Few have parentheses, so that precedence decides.
random_words <- function(depth, leaves, omit = NULL) {
  below <- function() random_words(depth - 1L, leaves, omit)
  kind <- if (depth == 0L) 1L else sample(5L, 1L, prob = c(1, 8, 1, 1, 2))
  name <- sample(setdiff(names(slow_functions), omit), 1L)
  switch(kind,
    sample(leaves, 1L),
    c(below(), sample(setdiff(names(unlist(slow_operators)), omit), 1L), below()),
    c(sample(c("-", "!"), 1L), below()),
    c("(", below(), ")"),
    c(name, "(", below(), if (name %in% c("min", "max")) c(",", below()), ")")
  )
}

fair_number <- function(x) if (is.finite(x) && abs(x) < 1e6) as.double(x) else stop("not fair")

unfair_as_missing <- function(e) if (conditionMessage(e) == "not fair") NA else stop(e)

# The value of such words for one row, by recursive descent; or NA if any step is not a fair number.
slow_value <- function(words, row) {
  at <- 1L
  take <- function() words[(at <<- at + 1L) - 1L]
  enclosed <- function() {
    take()
    value <- level(1L)
    if (words[at] == ",") return(c(value, enclosed()))
    take()
    value
  }
  operand <- function() {
    if (words[at] == "(") return(enclosed())
    word <- take()
    if (word == "-") return(-operand())
    if (word == "!") return(fair_number(level(3L) == 0))
    if (!word %in% names(slow_functions)) return(row[[word]] %||% as.numeric(word))
    fair_number(suppressWarnings(do.call(slow_functions[[word]], as.list(enclosed()))))
  }
  level <- function(k) {
    if (k > length(slow_operators)) return(operand())
    value <- level(k + 1L)
    while (words[at] %in% names(slow_operators[[k]])) {
      operator <- slow_operators[[k]][[take()]]
      right <- level(k + !k %in% c(2L, 6L, 7L))
      value <- fair_number(operator(value, right))
    }
    value
  }
  tryCatch(level(1L), error = unfair_as_missing)
}

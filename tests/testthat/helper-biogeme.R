example_file <- function(name) system.file("extdata", name, package = "rumfit", mustWork = TRUE)

# A temporary file that holds these lines or bytes.
file_holding <- function(content, file = tempfile()) {
  if (is.raw(content)) writeBin(content, file) else writeLines(content, file, useBytes = TRUE)
  file
}

# A model of two alternatives, with further lines.
small_model <- function(..., family = "$MNL", beta = NULL) {
  parse_biogeme_model(c(
    "[Choice] y", "[Beta] B 0 -1 1 0 S +1 -1.0e+01 10 0", beta,
    "[Utilities] 1 A av B * x 2 C-2 av $NONE", "[Model]", family, ...
  ), "small.mod")
}

tree_of <- function(text) small_model("[Weight]", text)$weight

value_of <- function(text, data = data.frame(z = 1), model = small_model()) {
  biogeme_values(biogeme_evaluator(model, data), tree_of(text))$value
}

expect_reads_back <- function(model) {
  testthat::expect_identical(parse_biogeme_model(format_biogeme_model(model), model$file), model)
}

expect_refusal <- function(code, text) {
  testthat::expect_error(code, text, fixed = TRUE, class = "rumfit_error")
}

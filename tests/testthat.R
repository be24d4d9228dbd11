library(testthat)
library(rumfit)

# All the tests take minutes, so CRAN runs one quick file or more for each part of the package.
quick <- paste0(
  "^(api-rum|api-ordered|design-experiment|forecast-market|forecast-shares|kernel-mdcev|",
  "model-format|model-questions|read-answers|result-other-packages)$"
)
test_check("rumfit", filter = if (!identical(Sys.getenv("NOT_CRAN"), "true")) quick)

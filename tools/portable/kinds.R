# Attaches the package's own functions and the tests' helpers, which have the kinds of model.

library(rumfit)
helpers <- attach(as.list(asNamespace("rumfit")), name = "helpers", warn.conflicts = FALSE)
invisible(testthat::source_test_helpers("tests/testthat", helpers))

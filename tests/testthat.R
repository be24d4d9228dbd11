library(testthat)
library(rumfit)

test_check("rumfit")

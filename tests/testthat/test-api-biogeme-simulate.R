d <- bison_study()

test_that("the table has the plain probabilities at the estimates, and is never overwritten", {
  path <- bison_file("[SampleEnum] 3", "[Exclude] ID == 2")
  fit <- run_biogeme(path, d, dirname(path))
  withr::local_seed(1)
  before <- .Random.seed
  table <- simulate_biogeme(file.path(dirname(path), "study.res"), d, dirname(path))
  expect_identical(.Random.seed, before)
  kept <- d[d$ID != 2, ]
  expect_named(table, c(
    "Choice_Id", "Choice_Name", "P_Choice", paste0(rep(c("V_", "P_"), each = 3), letters[1:3]),
    paste0("Simul", 1:3)
  ))
  expect_identical(rownames(table), rownames(kept))
  expect_equal(table$P_Choice, drop(bison_chances(kept, coef(fit), coef(fit)[["B"]])))
  expect_equal(table$V_b, coef(fit)[["A2"]] + coef(fit)[["B"]] * kept$X2)
  expect_equal(read.delim(attr(table, "file")), table, ignore_attr = TRUE)
  again <- simulate_biogeme(path, d, attr(table, "file"))
  expect_identical(basename(attr(again, "file")), "study~1.enu")
  expect_error(simulate_biogeme(bison_file("[SampleEnum] many"), d), "whole number.*\n.*line 12")
})

test_that("a person of a panel keeps their tastes", {
  same <- transform(d, X1 = 3, X2 = 0, X3 = -3)
  agreement <- function(...) {
    first <- simulate_biogeme(bison_file("[SampleEnum] 20", ..., b = "B [ S ]"), same)[10:29] == 1
    cor(c(first[c(TRUE, FALSE), ]), c(first[c(FALSE, TRUE), ]))
  }
  expect_gt(agreement("[PanelData] ID B_S"), 0.3)
  expect_lt(abs(agreement()), 0.06)
})

test_that("the command line simulates", {
  path <- bison_file()
  data <- file.path(dirname(path), "study.dat")
  write.table(d, data, row.names = FALSE, quote = FALSE)
  arguments <- c("--simulate", paste0("--output=", dirname(path)), path, data)
  expect_output(expect_identical(biogeme_command(arguments), 0L), "study.enu")
})

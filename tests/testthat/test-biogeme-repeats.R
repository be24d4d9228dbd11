commute <- commute_data()
plain <- run_biogeme(example_file("logit.mod"), commute)

run_with <- function(lines, warnings = character()) {
  expect_cautions(run_biogeme(extended_model(lines), commute), warnings)
}

test_that("the last of a repeated section counts", {
  pairs <- list(
    Exclude = c("ID > 50", "ID < 20"), Weight = c("2", "1 + ID % 2"), Mu = c("3 0 9 1", "2 0 9 1"),
    LinearConstraints = c("ASC_CAR = 0", "ASC_RAIL = 0"), PanelData = c("ID % 9", "ID")
  )
  for (section in names(pairs)) {
    lines <- paste0("[", section, "] ", pairs[[section]])
    once <- run_with(lines[2L])
    twice <- run_with(lines, paste0("this [", section, "] replaces"))
    expect_same_run(twice, once)
    expect_equal(vcov(twice, "robust"), vcov(once, "robust"))
    expect_same_run(run_with(c(lines[2L], lines[2L], paste0("[", section, "]"))), once)
  }
  last <- expect_cautions(
    small_model("[Choice] z [Model] $BP [Group] a [Group] b"), c("[Choice]", "[Model]", "[Group]")
  )
  expect_identical(unclass(last)[c("choice", "family", "group")],
                   list(choice = quote(z), family = "BP", group = quote(b)))
})

test_that("a later $NONE cancels [Exclude] and [Group] only", {
  expect_same_run(run_with("[Exclude] ID > 9 [Exclude] $NONE", "replaces"), plain)
  ungrouped <- run_with(
    "[Group] 1 + ID % 2 [Scale] 1 1 0 9 1 2 1 0.1 9 0 [Group] $NONE", c("replaces", "no [Group]")
  )
  expect_same_run(plain, ungrouped)
  for (lines in c("[Weight] 1 + ID % 2", "[LinearConstraints] ASC_CAR = 0")) {
    none <- c(lines, sub(" .*", " $NONE", lines))
    expect_same_run(run_with(none, "does not cancel"), run_with(lines))
  }
})

test_that("rows add up, and a repeated row replaces the earlier one", {
  model <- expect_cautions(small_model(
    "[Beta] $NONE Q 1 0 2 0 B 0.5 0 1 1 S 1 -10 10 0 [Utilities] 3 D av Q * x",
    "[NLNests] m 1 1 9 0 1 [NLNests] n 1 1 9 0 3 m 2 1 9 0 1 2 2",
    "[Scale] 1 1 1 9 1 [Scale] 2 1 1 9 0 1 2 1 9 1 [GeneralizedUtilities] 1 B * u 1 S * v",
    family = "$NL"
  ), c("for `B`", "for `m`", "for `Scale1`", "for the id 1"))
  expect_identical(as.list(model$beta[c("name", "start")]),
                   list(name = c("B", "S", "Q"), start = c(0.5, 1, 1)))
  expect_identical(model$utilities$id, 1:3)
  expect_identical(model$nests$alternatives, list(1:2, 3L))
  expect_identical(model$scale$start, c(2, 1))
  expect_identical(model$generalized$tree, list(quote(S * v)))
  expect_reads_back(model)
})

test_that("definitions in between keep the earlier meaning", {
  model <- expect_cautions(small_model(
    "[Expressions] f = log log = 1 g = log log = log + 10 h = log( log ) log = 100 * log",
    "[Expressions] x = f + g + log_earlier + exp( h ) + log"
  ), "`log` is defined again")
  expect_equal(value_of("x", data.frame(log_earlier = 0.5), model), 1100 + 1 + 0.5 + 11 + 1100)
  expect_reads_back(model)
  same <- expect_cautions(small_model("[Expressions] a = 1 x = a a = 1 unused = 1 unused = 2"))
  expect_identical(same$expressions$tree, list(1, quote(a), 2))
})

test_that("[Beta] and [ParameterCovariances] may both declare a covariance", {
  start <- function(..., warning) {
    random <- "[GeneralizedUtilities] 2 B [ S ] + S [ B ]"
    model <- expect_cautions(small_model(random, ...), warning)
    expect_identical(model$beta$name, c("B", "S"))
    stats::setNames(model$covariances$start, model$covariances$name)
  }
  row <- "[ParameterCovariances] B_S S_B 1 -9 9 0"
  beta <- "[Beta] S_B_B_S 2 -9 9 0"
  expect_identical(start(paste(beta, row), warning = "replaces"), c(S_B_B_S = 1))
  expect_identical(start(paste(row, beta), warning = "replaces"), c(S_B_B_S = 2))
  expect_identical(start(row, "S_B B_S 3 -9 9 0", warning = "has no effect"), c(S_B_B_S = 1))
})

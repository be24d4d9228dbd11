test_that("operators follow Biogeme's order", {
  expected <- c(
    "- 2 ^ 2" = 4, "1 || 0 && 0" = 0, "2 * 7 % 4" = 6, "3 > 2 > 1" = 1, "2 ^ 3 ^ 2" = 512,
    "! 1 - 1" = 1, "! 2 == 1" = 0, "8 / 2 / 2 - 1 - 1" = 0, "int(2.5) + int(-0.6)" = 1,
    "-7 % 4" = -3, "min(2, max(1, 3)) + abs(-1)" = 3, "0.5 && -2" = 1, "2 ^ -1" = 0.5,
    "17 % 10 % 4" = 1, "7.9 % 2.9" = 1, "0 ^ 0 + 0 ^ -1 + 0 / 0" = 0, "(log(-1) > 0) + 2AND 1" = 1
  )
  expect_identical(vapply(names(expected), value_of, 0), expected)
  expect_identical(tree_of("a-b - c"), quote(`a-b` - c))
})

test_that("every section is read and written back", {
  model <- small_model(
    "[ModelDescription] \"a // b\" // c", "[Latex] B \"$\\beta$\"", "[Mu] 1 0 1 1", "[SNP] $NONE",
    "[GeneralizedUtilities] 1 - exp(B [S]) * x 2 B { W } + S", "[S]", "* D", "[Draws] 50",
    "[PanelData] id B_S D", "[ParameterCovariances] B_S B_W 0.1 -1 1 0", "[Group] g",
    "[Scale] 2 1 0.1 9 0", "[DiscreteDistributions] D < B ( W ) S ( W ) >", "[Ratios] B S r",
    "[CNLNests] m 1 1 9 0 n 1 1 9 0", "[CNLAlpha] A m 1 0 1 0 C-2 n 1 0 1 1", "[NLNests] ? ?",
    "[ConstraintNestCoef] m = n", "[LinearConstraints] m_A - 2 * B <= -1 -0.5 * S + S = 1",
    "[DataFile] $COLUMNS = 3", "[Expressions] x = x $LOOP {kk 1 5 2} vkk = wkk * kk",
    family = "$CNL", beta = "W 0.30000000000000004 0 1 0"
  )
  expect_identical(model$description, "a // b")
  expect_identical(model$random$name, c("B_S", "B_W", "S_S"))
  expect_identical(model$links$name, c("m_A", "n_C-2"))
  expect_identical(model$constraints$weights, list(c(m_A = 1, B = -2), c(S = 0.5)))
  expect_identical(model$expressions$tree, list(quote(w1 * 1), quote(w3 * 3), quote(w5 * 5)))
  expect_identical(biogeme_utility_trees(model)$A, quote(B * x + -exp(normal(B, S)) * x))
  expect_setequal(biogeme_variables(model), c("y", "g", "id", "av", "x"))
  expect_output(print(model), "cross-nested logit")
  expect_reads_back(model)
  for (name in c("logit.mod", "nested.mod", "panel.mod")) {
    expect_reads_back(read_biogeme_model(example_file(name)))
  }
})

test_that("the reference models are read, and logit has its published likelihood", {
  files <- list.files(shared_file("bison"), "[.]mod$", full.names = TRUE)
  for (file in files) expect_reads_back(read_biogeme_model(file))
  model <- read_biogeme_model(shared_file("bison", "logit.mod"))
  data <- read_biogeme_data(shared_file("data", "swissmetro.dat"))
  data[model$beta$name] <- list(-0.154632, 0, -0.701187, -1.08379, -1.27786)
  evaluator <- biogeme_evaluator(model, data)
  values <- function(tree) biogeme_values(evaluator, tree)$value
  odds <- exp(sapply(biogeme_utility_trees(model), values)) *
    sapply(model$utilities$availability, values)
  kept <- which(values(model$exclude) == 0)
  chosen <- (odds / rowSums(odds))[cbind(kept, data$CHOICE[kept])]
  expect_equal(sum(log(chosen)), -5331.252, tolerance = 1e-7)
})

test_that("faults are named with their line", {
  expect_refusal(tree_of("1 + * 2"), "line 7: in [Weight], expected a number, a name or `(`")
  expect_refusal(tree_of("system(1)"), "found `system`")
  expect_refusal(tree_of("1.2.3"), "found `1.2.3`")
  expect_refusal(small_model("[ConstantProduct] A B 2"), "write `A * B - 2`")
  expect_refusal(small_model(beta = "Q 2 3 1 0"), "lower bound 3 is above")
  expect_refusal(small_model("[NLNests] n 1 1 9 0 1 7", family = "$NL"), "has the id 7")
  expect_refusal(small_model("[Expressions] x = a a = x + 1"), "circular: x -> a -> x")
  expect_refusal(small_model("[ModelDescription] \"open"), "no second `\"`")
  expect_refusal(small_model("[PanelData] id B_S"), "`B_S` is not a random parameter")
  expect_refusal(small_model(
    "[NetworkGEVNodes] n 1 1 9 0", "[NetworkGEVLinks]",
    paste(c("__ROOT n", "n A", "n C-2", "n n"), "1 0 1 1"), family = "$NGEV"
  ), "circle: n -> n")
})

test_that("large input is read or refused by a limit", {
  for (text in c(strrep("(", 5000L), strrep("- ", 5000L), paste0(strrep("z / ", 500L), "z"))) {
    expect_refusal(tree_of(text), "limit")
  }
  expect_refusal(small_model("[Expressions] $LOOP {k 1 1e9 1} vk = 1"), "limit")
  deep <- paste0(strrep("abs(", 95L), strrep("z / ", 100L), "z", strrep(")", 95L))
  expect_identical(value_of(deep), 1)
  expect_reads_back(small_model("[Weight]", deep))
  long <- paste("0", paste(c("+", "-"), 1:5000, "* z", collapse = " "))
  expect_identical(value_of(long), -2500)
  expect_reads_back(small_model("[Weight]", long))
  doubling <- small_model("[Expressions]", sprintf("d%d = d%d + d%d", 1000:1, 999:0, 999:0))
  expect_identical(value_of("d1000", data.frame(d0 = 1), doubling), 2^1000)
})

test_that("a missing value is a fault only where it is used", {
  model <- small_model("[Expressions] x = log(t) / k k = 2 t = t unused = absent + unused")
  evaluator <- biogeme_evaluator(model, data.frame(t = c(4, 99999, -1)))
  values <- function(row, name = "x") biogeme_checked_values(evaluator, name, 1:3 == row, "A")
  expect_equal(values(1L), c(log(2), 0, 0))
  expect_refusal(values(2L, "t"), "`t` is missing (99999 or NA) in row 2")
  expect_cautions(values(2L), "`t` has the missing-value code 99999 in row 2")
  expect_refusal(values(3L), "`x` is not a finite number in row 3")
  expect_refusal(values(1L, "pi"), "`pi`, which is not a column")
})

test_that("random expressions print and parse back alike", {
  skip_if_not_installed("withr")
  withr::local_seed(1L)
  arity <- c(biogeme_arity, "!" = 1L, "-" = 1L, pmax(pmin(biogeme_precedence, 2L), 2L))
  leaves <- function() list(stats::rnorm(1L) * 1e5, 2, quote(x), quote(`a-1`), quote(normal(B, S)))
  grow <- function(depth) {
    if (depth == 0L || stats::runif(1L) < 0.15) return(sample(leaves(), 1L)[[1L]])
    operation <- sample(arity, 1L)
    arguments <- lapply(rep(depth - 1L, operation), grow)
    if (identical(operation, c("-" = 1L))) return(negate_tree(arguments[[1L]]))
    as.call(c(as.name(names(operation)), arguments))
  }
  trees <- lapply(rep(5L, 300L), grow)
  text <- paste0("v", seq_along(trees), " = ", vapply(trees, format_biogeme_tree, ""))
  expect_identical(small_model("[Expressions]", text)$expressions$tree, trees)
})

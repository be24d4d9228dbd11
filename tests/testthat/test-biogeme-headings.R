commute <- commute_data()[1:300, ]

# The rows of each section of a model with most kinds of thing in it.
sections <- list(
  ModelDescription = "\"a # b ; /* c\"", Choice = "CHOICE", Weight = "Weight", Draws = "16",
  Exclude = "ID % 7 == 0 && ID != 14 || ID > 900", Model = "$NL", Mu = "1 0 1 1", SNP = "$NONE",
  Beta = c("A 0 -9 9 0", "T -0.5 -9 9 0", "C 0 -9 9 0", "Scale 0.2 -9 9 1", "SC 0.1 -9 9 1"),
  Utilities = c(
    "1 Bus one T [ Scale ] * bus + C [ SC ] * BUS_COST", "2 Rail one T [ Scale ] * mod + A * one",
    "3 Car CAR_AV C [ SC ] * CAR_COST"
  ),
  GeneralizedUtilities = c("2 RAIL_COST * C [ SC ]", "3 log( CAR_TIME ^ 2 ) * T [ Scale ]"),
  Expressions = c(
    "one = 1", "bus = sqrt( BUS_TIME )", "mod = min( rail , 9 )", "rail = RAIL_TIME / 10",
    "Weight = 1 + ID % 2"
  ),
  NLNests = c("public 1.5 1 9 1 1 2", "private 1 1 9 1 3"), PanelData = "ID T_Scale C_SC",
  ParameterCovariances = "C_SC T_Scale 0.1 -9 9 1"
)

test_that("a model gives the same fit however its file is spelt, spaced, commented and ordered", {
  withr::local_seed(3L)
  run <- function(text) suppressWarnings(run_biogeme(file_holding(text), commute))
  tidy <- run(unlist(Map(c, paste0("[", names(sections), "]"), sections)))
  expect_true(converged(tidy))
  gaps <- c(" ", "\n", "\t", " ; ", " # [Mu] \"\n", " // /*\n", " /* [Beta] \n # **/ ", "\r\n\r\n")
  for (k in 1:12) {
    # Each row gets a heading of its own.
    rows <- sample(paste0("[", rep(names(sections), lengths(sections)), "] ", unlist(sections)))
    words <- scan(text = gsub("(", " (", rows, fixed = TRUE), what = "", quote = "", quiet = TRUE)
    quoted <- cumsum(startsWith(words, "\"")) > cumsum(endsWith(words, "\""))
    gap <- ifelse(quoted | k == 1L, " ", sample(gaps, length(words), TRUE))
    expect_same_run(run(paste0(respelt(words), gap, collapse = "")), tidy, 1e-5)
  }
})

test_that("a description needs no quotes, and may run over lines", {
  model <- small_model("[ModelDescription] Two words \"one", "two\" \"\"", "and 3 more")
  expect_identical(model$description, c("Two words", "one", "two", "", "and 3 more"))
  expect_reads_back(model)
})

test_that("a comment or a text that hides sections gives a warning", {
  expect_null(expect_cautions(small_model("/* open", "[Weight] w"), "no `*/` closes")$weight)
  expect_cautions(small_model("[ModelDescription] \"a", "[Weight] w \""), "runs over a section")
})

test_that("a loop replaces its text in names alone", {
  model <- small_model("[Expressions] $LOOP { x 1 2 1 } vx = exp( max( wx , 1 ) )")
  expect_identical(model$expressions$tree, list(quote(exp(max(w1, 1))), quote(exp(max(w2, 1)))))
})

test_that("a fault that shows only with the data has its file and line", {
  data <- commute_data()
  model <- extended_model("", "[Weight]", "absent")
  error <- expect_refusal(run_biogeme(model, data), "`absent`, which is not a column")
  expect_identical(error[c("file", "line")], list(file = model, line = length(readLines(model))))
  expect_match(conditionMessage(error), paste0("line ", error$line, "."), fixed = TRUE)
})

fuzz_words <- c(
  "[", "]", "{", "(", ")", "\"", "$NONE", "$LOOP", "-", "=", "/*", "#", ";", ",", "\n", "\t", "",
  "0", "-1", "0.5", "99999", "1e300", "1e999", "NA", "\u00e9", "mod", "^", "/", "%", "log(", "$CNL",
  "$OL", "$BP", "[Mu]", "[Beta]", "[Group]", "[Weight]", "[Exclude]", "[Scale]", "__ROOT", "Mu"
)

# Lines with one change: to a word, to a number, or to the lines themselves.
mutated <- function(lines) {
  text <- paste0(lines, "\n", collapse = "")
  words <- regmatches(text, gregexpr("\\s|\\S+", text))[[1L]]
  pick <- function(x) x[sample.int(length(x), min(length(x), 1L))]
  at <- pick(grep("\\S", words))
  number <- pick(which(is_number_text(words)))
  line <- pick(seq_along(lines))
  switch(sample(7L, 1L),
    words[at] <- pick(fuzz_words),
    words[at] <- pick(words[grep("\\S", words)]),
    words[at] <- paste(words[at], pick(fuzz_words)),
    words[number] <- pick(fuzz_words[is_number_text(fuzz_words)]),
    words <- words[seq_len(max(at, 1L))],
    return(lines[-line]),
    return(append(lines, lines[line], pick(seq_along(lines))))
  )
  strsplit(paste(words, collapse = ""), "\n")[[1L]]
}

# RUMFIT_FUZZ gives the number of cases of a longer run.
test_that("mutated files end in a fit, or in an error with a file and a line", {
  folder <- withr::local_tempdir()
  example <- function(name) grep("^[^/]", readLines(example_file(name)), value = TRUE)
  models <- c(lapply(c("logit.mod", "nested.mod", "panel.mod"), example), list(
    c(example("logit.mod"), "[Model] $CNL", "[CNLNests]", "a 2 1 9 0", "b 2 1 9 1", "[CNLAlpha]",
      "Bus a 0.5 0 1 0", "Bus b 0.5 0 1 0", "Rail a 1 0 1 1", "Car b 1 0 1 1",
      "[LinearConstraints]", "( a , Bus ) + b_Bus = 1", "[Group] ID % 2", "[Scale] 1 1 0.1 9 0",
      "[Beta] W 0.1 -1 1 1", "[SelectionBias] 1 W"),
    c(example("logit.mod"), "[Beta]", "P 1 0 2 0", "W 0.5 0 1 0", "V 0.5 0 1 0",
      "[DiscreteDistributions] D < P ( W ) B_COST ( V ) >", "[GeneralizedUtilities]",
      "1 D * v1 ^ P / v2", "[Expressions] $LOOP { k 1 2 1 } vk = ID / k", "[Weight] 1 + ID % 2"),
    c("[Choice] CHOICE", "[Beta]", "B 0 -9 9 0", "T 0 -9 9 0", "U 1 -9 9 0", "[Utilities]",
      "1 A ID B * BUS_COST", "2 Z ID $NONE", "[Model] $OL", "[OrdinalLogit]",
      "1 $NONE", "2 T", "3 U")
  ))
  others <- list(
    par = c("[GEV]", "gevSeed = 3", "gevRandomDistrib = \"MLHS\"", "gevMissingValue = 99999",
            "BTRMaxIter = 30", "gevDecimalDigitsStats = 2"),
    dat = readLines(example_file("simulated-commute.dat"), 61L)
  )
  paths <- file.path(folder, paste0("m.", c("mod", "par", "dat")))
  old <- mem.maxVSize()
  mem.maxVSize(sum(gc()[, 4L]) + 1000)
  withr::defer(mem.maxVSize(old))
  outcomes <- vapply(seq_len(as.integer(Sys.getenv("RUMFIT_FUZZ", "100"))), function(seed) {
    withr::local_seed(seed)
    files <- c(sample(models, 1L), others)
    for (k in sample(3L, sample(2L, 1L), TRUE, c(6, 1, 2))) files[[k]] <- mutated(files[[k]])
    Map(file_holding, files, paths)
    setTimeLimit(cpu = 20)
    withr::defer(setTimeLimit())
    output <- if (seed %% 4L == 0L) file.path(folder, seed)
    tryCatch(
      withCallingHandlers(
        class(suppressMessages(run_biogeme(paths[1L], paths[3L], output)))[1L],
        rumfit_warning = function(w) invokeRestart("muffleWarning")
      ),
      condition = function(e) {
        located <- inherits(e, "rumfit_error") && isTRUE(e$file %in% paths) && isTRUE(e$line > 0L)
        if (located || endsWith(conditionMessage(e), "` is empty.")) return("refused")
        paste("seed", seed, conditionMessage(e))
      }
    )
  }, "")
  expect_identical(sort(unique(outcomes)), c("refused", "rum"))
})

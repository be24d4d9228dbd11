fit <- fit_long(
  choice ~ vcost + travel + wait, travel_mode, nests = list(ground = c("train", "bus", "car")),
  fixed = c(wait = -0.06)
)

report_lines <- function(fit, extension, ...) {
  readLines(write_report(fit, withr::local_tempfile(fileext = extension), ...), encoding = "UTF-8")
}

numbers_after <- function(lines, start) {
  line <- grep(paste0("^ *", start), lines, value = TRUE)[1]
  suppressWarnings(as.numeric(stats::na.omit(as.numeric(strsplit(line, " +")[[1]]))))
}

test_that("a text report holds the fit's figures", {
  lines <- report_lines(fit, ".rep", list(vot = c("travel", "vcost")))
  b <- coef(fit)
  v <- list(vcov(fit), vcov(fit, "robust"))
  se <- sapply(v, function(x) sqrt(diag(x)))
  near <- function(found, expected) expect_lt(max(abs(found / unname(expected) - 1)), 0.01)
  near(numbers_after(lines, "Final log likelihood"), logLik(fit))
  near(numbers_after(lines, "travel")[c(1, 2, 5)], c(b["travel"], se["travel", ]))
  near(numbers_after(lines, "lambda.ground")[5], (b[7] - 1) / se[7, 1])
  pair <- c("vcost", "travel")
  expected <- lapply(v, function(x) {
    x <- x[pair, pair]
    c(x[1, 2], cov2cor(x)[1, 2], -diff(b[pair]) / sqrt(x[1, 1] + x[2, 2] - 2 * x[1, 2]))
  })
  near(numbers_after(lines, "vcost +travel"), unlist(expected))
  slope <- central_differences(function(x) x[[2]] / x[[1]], b[pair], 1e-8)
  near(
    numbers_after(lines, "vot")[1:2], c(b[5] / b[4], sqrt(slope %*% v[[1]][pair, pair] %*% slope))
  )
  near(numbers_after(lines, "Smallest"), min(svd(fit$hessian)$d))
  expect_match(lines, "^wait .*--fixed--", all = FALSE)
})

test_that("an F12 file reads back", {
  lines <- report_lines(fit, ".F12")
  expect_identical(lines[c(3, 10)], c("END", "-1"))
  rows <- utils::read.delim(text = lines[4:9], header = FALSE)
  robust <- vcov(fit, "robust")[-6, -6]
  expect_identical(rows$V1, 0:5)
  expect_equal(setNames(rows$V4, rows$V2), coef(fit)[-6])
  expect_equal(rows$V5, unname(sqrt(diag(robust))))
  expect_identical(nchar(lines[13:14]), c(70L, 35L))
  fields <- substring(paste(lines[13:14], collapse = ""), 7 * 0:14 + 1, 7 * 1:15)
  by_row <- unlist(lapply(2:6, function(i) cov2cor(robust)[i, seq_len(i - 1)]))
  expect_equal(as.numeric(fields), unname(round(1e5 * by_row)))
})

awkward <- transform(travel_mode, alt = factor(alt, labels = c(
  "air", "<b>&amp;\"x\"</b>", "50%_$#{\\input{x}}^~--", "caf\u00e9 \u706b\n[a]"
)))

test_that("names stay text in HTML", {
  lines <- report_lines(fit_long(choice ~ wait, awkward), ".html")
  expect_match(lines, "&lt;b&gt;&amp;amp;&quot;x&quot;&lt;/b&gt;", fixed = TRUE, all = FALSE)
  expect_false(any(grepl("<b>|<script|src=|href=", lines)))
})

test_that("names stay text in LaTeX, and the document compiles", {
  folder <- withr::local_tempdir()
  path <- write_report(fit_long(choice ~ wait, awkward), file.path(folder, "fit.tex"))
  expect_match(
    readLines(path), "50\\%\\_\\$\\#\\{\\textbackslash{}input", fixed = TRUE, all = FALSE
  )
  skip_if_not(nzchar(Sys.which("pdflatex")), "pdflatex is not installed")
  withr::local_dir(folder)
  expect_identical(
    system2("pdflatex", c("-halt-on-error", "-draftmode", "fit.tex"), FALSE, FALSE), 0L
  )
})

test_that("every format has all the parameters, outcomes and counts of each kind of model", {
  trips <- transform(wide_trips(), level = cut(gcost.car, 3L, FALSE), rest = 2 + id %% 3)
  outcomes <- list(
    "<b>50%" = outcome_choice("mode", list(train = ~ a + b * gcost.train, car = ~ b * gcost.car)),
    level = outcome_ordered("level", ~ z * gcost.train), wait = outcome_normal("wait.train", ~m),
    use = outcome_mdcev(c(rest = "rest", id = "id"), list(id = ~u), outside = "rest")
  )
  fits <- list(
    joint = rum_joint(outcomes, trips, c(a = 0, b = 0, z = 0, m = 0, u = 0)),
    ordered = do.call(rum_ordered, list(level ~ gcost.train, trips)),
    ranks = survey_fit(survey_formula("ranks"), simulated_survey()),
    repeated = fit_long(choice ~ wait, transform(travel_mode, often = 1e4), frequency = "often"),
    novel = fit
  )
  fits$novel$model$parameters$role[1L] <- "novel"
  escapes <- list(.rep = identity, .html = escape_html, .tex = escape_latex, .F12 = identity)
  for (kind in names(fits)) {
    own <- fits[[kind]]
    for (extension in names(escapes)) {
      lines <- report_lines(own, extension)
      tables <- lines[seq_len(c(grep("Correlation of coef", lines), length(lines))[1L])]
      for (name in escapes[[extension]](names(coef(own))[!own$model$parameters$fixed])) {
        expect_match(tables, name, fixed = TRUE, all = FALSE)
      }
      if (extension == ".html") expect_false(any(grepl("<b>", lines, fixed = TRUE)))
      if (extension == ".tex") expect_false(any(grepl("50%", lines, fixed = TRUE)))
    }
    lines <- report_lines(own, ".rep")
    expect_equal(numbers_after(lines, "Number of observations"), nobs(own))
    n_tables <- switch(kind, joint = 7L, ordered = 2L, novel = 3L, 1L)
    expect_length(grep("^Name +Value", lines), n_tables)
  }
  expect_match(report_lines(fits$joint, ".rep"), "^level +ordered logit", all = FALSE)
  expect_match(report_lines(fits$ordered, ".rep"), "^rum_ordered\\(.*data = data", all = FALSE)
})

test_that("no file is replaced, and bad paths are named", {
  folder <- withr::local_tempdir()
  path <- file.path(folder, "my.fit.rep")
  writeLines("mine", path)
  expect_message(write_report(fit, path), "my.fit~1.rep")
  expect_message(write_report(fit, path), "my.fit~2.rep")
  expect_identical(readLines(path), "mine")
  expect_error(
    write_report(fit, file.path(folder, "no", "a.rep")), "does not exist", class = "rumfit_error"
  )
  expect_error(write_report(fit, file.path(folder, "a.pdf")), "must end in", class = "rumfit_error")
  expect_error(
    write_report(fit, path, list(a = c("travle", "vcost"))), "`travel`", class = "rumfit_error"
  )
})

data_of <- function(...) read_biogeme_data(file_holding(c(...)))

test_that("encodings and line ends give the same lines", {
  lines <- c("caf\u00e9 au lait", "", "1 2")
  read <- function(bytes, most = 100) read_text_lines(file_holding(bytes), "file", most)
  for (encoding in c("UTF-8", "UTF-16LE", "UTF-16BE", "latin1")) {
    for (mark in c("", if (encoding != "latin1") "\ufeff")) {
      for (end in c("\n", "\r\n", "\r")) {
        text <- paste0(mark, paste(lines, collapse = end))
        expect_identical(read(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1L]]), lines)
      }
    }
  }
  expect_refusal(read(raw()), "is empty")
  expect_refusal(read(as.raw(0:50)), "is binary")
  expect_refusal(read(lines, 5), "limit of 5 bytes")
  expect_refusal(read_biogeme_model(tempfile()), "does not exist")
  expect_refusal(read_biogeme_data(tempdir()), "is a folder")
})

test_that("data is read as people save it", {
  file <- example_file("simulated-commute.dat")
  expect_equal(read_biogeme_data(file), utils::read.delim(file))
  forms <- list(
    c("a\tb", "1.5\t2", "-3\t4e2"), c(" a  b", "1.5\t 2 ", "", "-3 400"),
    c("a\tb", "1.5 2", "-3 \t400\t"), c("\"a\",\"b\",", "1.5, 2,", ",,", "\"-3\",+400,"),
    c("Survey 2015;", "", "a;b", "1,5;2", "-3;400"), c("a b", "1,5 2", "-3 400"),
    c("a,,b", "1.5,,2", "-3,,400"), c("sep=,", "a,b", "\"1,5\",2", "-3,400")
  )
  for (form in forms) expect_identical(data_of(form), data.frame(a = c(1.5, -3), b = c(2, 400)))
})

test_that("faulty and ambiguous data is refused", {
  error <- expect_refusal(data_of("a,b", "1,2", "", "1", "1,x", ",2", "1,2,3"), "4 faulty rows")
  expect_identical(error$problems$line, 4:7)
  for (row in c("1,2,3,4", "1 2,3", "1e,2", "0x1,2", "1e999,2", "NA,1", "-,1", ".,1", "1,2,,3")) {
    expect_refusal(data_of("a,b", "1,2", row), "line 3")
  }
  expect_refusal(data_of("a\tb", "1,250\t2"), "ambiguous")
  expect_refusal(data_of("a;b", "1.250;2"), "ambiguous")
  expect_refusal(data_of("a;b", "1.5;2,5"), "one decimal mark")
  expect_refusal(data_of("1 2", "3 4"), "expected a header")
  expect_refusal(data_of("a,b", "min,km", "3,4"), "could both be the header")
  expect_refusal(data_of("a b", "NA x", "3 4"), "could both be the header")
  expect_refusal(data_of("a,,b", "3,4,5"), "column 2 has no name")
  expect_refusal(data_of("a a", "3 4"), "two columns are named `a`")
  expect_refusal(data_of("a b"), "at least one row")
})

test_that("settings come from the model's own file, else the default one", {
  folder <- tempfile()
  dir.create(folder)
  model <- file.path(folder, "m.mod")
  expect_identical(read_biogeme_settings(model)$values$gevMissingValue, 99999)
  file_holding(c("[GEV]", "gevSeed = 7 // any", "gevAlgo = \"a//b\"", "gevAlgo = \"BIO\""),
               file.path(folder, "default.par"))
  expect_message(settings <- read_biogeme_settings(model), ": `gevAlgo`.", fixed = TRUE)
  expect_identical(settings$values$gevSeed, 7L)
  own <- function(...) {
    file_holding(c(...), file.path(folder, "m.par"))
    read_biogeme_settings(model)$values
  }
  expect_identical(
    own("gevRandomDistrib=\"HALTON\"", "gevPrintPValue = 0")[c(1L, 3L, 9L)],
    list(gevSeed = NA_integer_, gevRandomDistrib = "HALTON", gevPrintPValue = FALSE)
  )
  expect_refusal(own("", "gevSeed = 1.5"), "line 2: `gevSeed` must be a whole number")
  expect_refusal(own("gevSeed 1"), "expected `name = value`")
  expect_identical(expect_cautions(own("gevSeed = 1", "gevSeed = 2"), "replaces")$gevSeed, 2L)
  layouts <- list(
    "[GEV] gevSeed=3 gevMissingValue = -1;",
    c("# a", "[GEV]/* b", "c */ gevSeed", "=", "3 // d", "[Other]", "gevMissingValue = -1.0")
  )
  for (lines in layouts) {
    expect_identical(own(lines)[1:2], list(gevSeed = 3L, gevMissingValue = -1))
  }
  for (text in c("a = \"b\" gevSeed 1", "a = b\ngevSeed 1", "gevSeed = a = 1", "a = = 1", "[GEV")) {
    expect_refusal(own(text), "expected `name = value`")
  }
})

test_that("a column that the model does not use may hold anything", {
  expect_identical(data_of("a b", "1 x", "2 y"), data.frame(a = c(1, 2), b = c("x", "y")))
  data <- commute_data()
  odd <- rep_len(c("New York", "", "1,5", "n/a", "5\" disk", "2.5"), nrow(data))
  notes <- stats::setNames(rep(list(rev(odd)), 12L), paste0("note", 1:12))
  wordy <- c(list(city = odd), data, list("2015" = "", city = "x", last = odd), notes)
  lines <- c(paste(names(wordy), collapse = "\t"), do.call(paste, c(unname(wordy), sep = "\t")))
  file <- file_holding(c("Simulated commuters", lines))
  model <- example_file("logit.mod")
  fit <- expect_silent(run_biogeme(model, file))
  expect_same_run(fit, run_biogeme(model, data))
  expect_identical(fit$data$city[1:4], odd[1:4])
  expect_identical(read_biogeme_data(file, names(data))[names(data)], data)
  expect_refusal(read_biogeme_data(file, c("ID", "last")), "line 3: `last` is `New York`")
  expect_refusal(read_biogeme_data(file, c("ID", "choice")), "Did you mean `CHOICE`?")
  mixed <- file_holding(c("a b c", "1.5 2,5 3", "2.5 1,5 4"))
  expect_identical(
    read_biogeme_data(mixed, "a"), data.frame(a = c(1.5, 2.5), b = c("2,5", "1,5"), c = c(3, 4))
  )
})

test_that("several files are stacked by the names of their columns", {
  data <- commute_data()
  saved <- function(part) {
    utils::write.csv(part, file <- tempfile(), row.names = FALSE)
    file
  }
  carless <- data$CAR_AV == 0
  files <- c(saved(data[!carless, ]), saved(rev(data[carless, names(data) != "CAR_COST"])))
  stacked <- read_biogeme_data(files)
  expect_identical(stacked$ID, c(data$ID[!carless], data$ID[carless]))
  expect_identical(is.na(stacked$CAR_COST), sort(carless))
  model <- example_file("logit.mod")
  fit <- expect_cautions(run_biogeme(model, files, tempfile()), "lacks `CAR_COST`")
  expect_same_run(fit, run_biogeme(model, data))
  expect_match(readLines(fit$files[1L]), paste(files, collapse = ", "), fixed = TRUE, all = FALSE)
  faulty <- saved(transform(data, BUS_COST = replace(BUS_COST, 4L, 99999)))
  error <- expect_refusal(run_biogeme(model, c(files[1L], faulty)), "`BUS_COST` is missing")
  expect_identical(error[c("file", "line")], list(file = faulty, line = 5L))
})

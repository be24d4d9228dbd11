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
  expect_refusal(own("gevSeed = 1", "gevSeed = 2"), "set twice")
})

# The settings of a BisonBiogeme `.par` file.

# The settings that have an effect. A default's type is the setting's type.
biogeme_default_settings <- list(
  gevSeed = NA_integer_, gevMissingValue = 99999, gevRandomDistrib = NA_character_,
  gevNumberOfThreads = NA_integer_, BTRMaxIter = NA_integer_, gevVarCovarFromBHHH = FALSE,
  gevPrintVarCovarAsList = TRUE, gevPrintVarCovarAsMatrix = FALSE, gevPrintPValue = TRUE,
  gevDecimalDigitsStats = 3L, gevSignificantDigitsParameters = 3L, gevDecimalDigitsTTest = 2L
)

biogeme_setting_ranges <- list(
  gevSeed = c(0L, .Machine$integer.max), gevNumberOfThreads = c(1L, 1024L),
  BTRMaxIter = c(0L, .Machine$integer.max), gevDecimalDigitsStats = c(0L, 17L),
  gevSignificantDigitsParameters = c(1L, 17L), gevDecimalDigitsTTest = c(0L, 17L)
)

#' The settings for a model file: from `<model>.par`, else `default.par` beside it
#'
#' One message names the settings that have no effect.
#' @param model_file String: the path of the model file.
#' @return List of `file`, the path read or `NULL`; `values`, which is `biogeme_default_settings`
#'   with the file's values, and in which `NA` leaves the choice to the estimator; and `ignored`,
#'   the names without effect.
#' @noRd
read_biogeme_settings <- function(model_file) {
  check_string(model_file, "model_file")
  stems <- c(sub("\\.(mod|res)$", "", model_file, ignore.case = TRUE),
             file.path(dirname(model_file), "default"))
  file <- Find(file.exists, paste0(rep(stems, each = 2L), c(".par", ".PAR")))
  settings <- list(file = file, values = biogeme_default_settings, ignored = character())
  if (is.null(file)) return(settings)
  lines <- read_text_lines(file, "settings file", biogeme_limits$settings_bytes, allow_empty = TRUE)
  origin <- list(file = file, lines = lines)
  given <- setting_rows(origin)
  effective <- given$name %in% names(settings$values)
  last <- effective & !duplicated(given$name, fromLast = TRUE)
  caution(origin, last & given$text != given$text[match(given$name, given$name)], given$name,
          given$line, "this value of `%s` replaces an earlier one.")
  for (k in which(last)) {
    name <- given$name[k]
    fail <- function(...) abort_at_line(origin, given$line[k], "`", name, "` ", ..., ".")
    settings$values[[name]] <- typed_setting(name, given$text[k], fail)
  }
  settings$ignored <- unique(given$name[!effective])
  if (length(settings$ignored) > 0L) {
    inform("Without effect in `", file, "`: ", enumerate(settings$ignored, Inf), ".")
  }
  settings
}

# List of the `name`, `line` and `text` of each setting.
setting_rows <- function(origin) {
  tokens <- biogeme_tokens(origin)
  named <- which(tokens$type == "name" & c(tokens$text[-1L], "") == "=")
  value <- setdiff(seq_along(tokens$text), c(named, named + 1L, heading_tokens(tokens)))
  setting <- findInterval(value, named)
  # A value follows its `=` without a break, and keeps to one line, so that no setting hides in it.
  continues <- (value - 1L) %in% value & tokens$line[value] == c(0L, tokens$line)[value] &
    c("", tokens$type)[value] != "string"
  fits <- (continues | (value - 2L) %in% named) & tokens$text[value] != "="
  stray <- c(value[!fits], named[!(named + 2L) %in% value])
  if (length(stray) > 0L) {
    abort_at_line(origin, tokens$line[min(stray)], "expected `name = value` or a [heading].")
  }
  text <- vapply(split(unquote(tokens$text[value]), setting), paste, "", collapse = " ")
  list(name = tokens$text[named], line = tokens$line[named],
       text = sub("^([-+]) ", "\\1", unname(text)))
}

# Integer: the tokens from each `[` to the next `]`, where no `=` lies between them.
heading_tokens <- function(tokens) {
  marks <- which(tokens$text %in% c("[", "]", "="))
  pair <- which(tokens$text[marks] == "[" & c(tokens$text[marks[-1L]], "") == "]")
  sequence(marks[pair + 1L] - marks[pair] + 1L, marks[pair])
}

#' @param fail Function of the pieces of a message.
#' @noRd
typed_setting <- function(name, text, fail) {
  type <- typeof(biogeme_default_settings[[name]])
  if (type == "character") {
    kinds <- names(biogeme_draw_types)
    if (!toupper(text) %in% kinds) fail("must be ", enumerate(kinds, Inf, "\"", "or"))
    return(toupper(text))
  }
  value <- if (is_number_text(text)) as.numeric(text) else NA
  if (!is.finite(value)) fail("must be a number")
  if (type == "double") return(value)
  if (type == "logical") return(value != 0)
  whole_setting(value, biogeme_setting_ranges[[name]], fail)
}

whole_setting <- function(value, range, fail) {
  if (value != round(value) || value < range[1L] || value > range[2L]) {
    fail("must be a whole number from ", range[1L], " to ", big_number(range[2L]))
  }
  as.integer(value)
}

# The point set that each value of `gevRandomDistrib` stands for.
biogeme_draw_types <- c(PSEUDO = "mc", MLHS = "mlhs", HALTON = "halton")

# Files ask for round numbers of draws. A lattice suits any number; Sobol' points need a power of 2.
biogeme_draws <- function(n, dim, settings) {
  n <- check_count(n, "draws")
  type <- unname(biogeme_draw_types[settings$gevRandomDistrib])
  if (is.na(type)) {
    limits <- point_sets["lattice", ]
    type <- if (log2(n) %% 1 != 0 && n <= limits$n && dim <= limits$dim) "lattice" else "sobol"
  }
  rum_draws(n, type, if (is.na(settings$gevSeed)) 1L else settings$gevSeed)
}

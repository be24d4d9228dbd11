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
  for (k in which(effective)) {
    name <- given$name[k]
    fail <- function(...) abort_at_line(origin, given$line[k], "`", name, "` ", ..., ".")
    if (given$text[k] != given$text[match(name, given$name)]) fail("is set twice, differently")
    settings$values[[name]] <- typed_setting(name, given$text[k], fail)
  }
  settings$ignored <- unique(given$name[!effective])
  if (length(settings$ignored) > 0L) {
    message("Without effect in `", file, "`: ", enumerate(settings$ignored, Inf), ".")
  }
  settings
}

setting_rows <- function(origin) {
  text <- trimws(sub("^((?:[^\"/]++|\"[^\"]*+\"|/(?!/))*+)//.*", "\\1", origin$lines, perl = TRUE))
  line <- which(nzchar(text) & !grepl("^\\[[^][]*\\]$", text))
  pattern <- "^([A-Za-z_][A-Za-z0-9_-]*)\\s*=\\s*(\"[^\"]*\"|[^\"=]+)$"
  bad <- line[!grepl(pattern, text[line], perl = TRUE)]
  if (length(bad) > 0L) abort_at_line(origin, bad[1L], "expected `name = value` or a [heading].")
  list(name = sub(pattern, "\\1", text[line], perl = TRUE), line = line,
       text = gsub("\"", "", sub(pattern, "\\2", text[line], perl = TRUE), fixed = TRUE))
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
  range <- biogeme_setting_ranges[[name]] %||% 0:1
  if (value != round(value) || value < range[1L] || value > range[2L]) {
    fail("must be a whole number from ", range[1L], " to ", big_number(range[2L]))
  }
  as.vector(value, type)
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

#' @keywords internal
#' @useDynLib rumfit, .registration = TRUE
"_PACKAGE"

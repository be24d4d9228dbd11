# A file of the reference material, which is not part of the package.
shared_file <- function(...) {
  folder <- Sys.getenv("RUMFIT_SHARED")
  testthat::skip_if_not(dir.exists(folder), "RUMFIT_SHARED does not name the reference material")
  file.path(folder, ...)
}

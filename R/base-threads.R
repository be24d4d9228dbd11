# The threads and the vector instructions that the C code uses.

#' The number of threads to run
#' @param wanted `NULL` for the default, or a count.
#' @noRd
thread_count <- function(wanted = NULL) {
  threads <- .Call(ffi_threads, as.integer(wanted %||% 0L))
  limited <- !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES")) %in% c("", "false")
  if (limited) min(threads, 2L) else threads
}

#' The vector path: the widest that the processor has, unless `RUMFIT_SIMD` names a narrower one
#' @noRd
simd_path <- function() {
  offered <- offered_simd_paths()
  wanted <- tolower(Sys.getenv("RUMFIT_SIMD"))
  if (!nzchar(wanted)) return(offered[length(offered)])
  if (!wanted %in% offered) {
    abort(
      "RUMFIT_SIMD is \"", wanted, "\", but this processor offers ",
      enumerate(offered, quote = "\""), "."
    )
  }
  wanted
}

offered_simd_paths <- function() .Call(ffi_simd_paths)

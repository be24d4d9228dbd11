# What the starts of a fit led to.

#' Character: what `summary()` says of them
#' @param optima `NULL`, or a fit's `optimum$optima`.
#' @noRd
describe_starts <- function(optima) {
  n <- sum(optima$count)
  if (n <= 1L) return(NULL)
  ends <- ifelse(is.na(optima$loglik), "failed", format_loglik(optima$loglik))
  ends[is.na(optima$converged)] <- "set aside on few draws"
  unconverged <- ifelse(optima$converged %in% FALSE, ", not converged", "")
  ends <- paste0(ends, " (", optima$count, unconverged, ")")
  c(
    paste0(
      "The best maximum was reached from ", optima$count[1L], " of ", n, " starts.",
      if (optima$count[1L] == 1L) " A higher one may exist: try more `starts`, or another `seed`."
    ),
    paste0("Log-likelihoods from ", n, " starts: ", enumerate(ends, 6L, ""))
  )
}

# Functions of this package, called on the workers of a cluster.

# Workers often share a machine, so each has one thread unless told otherwise.
worker_threads <- function(control) control$threads %||% 1L

#' Calls a function of this package on each worker
#' @param workers A cluster.
#' @param name String: the function.
#' @noRd
call_workers <- function(workers, name, ...) {
  on_workers(parallel::clusterCall(workers, in_package, name, ...))
}

#' `lapply(x, name, ...)`, on `workers` unless that is `NULL`
#' @param x A list or vector.
#' @noRd
map_on_workers <- function(workers, x, name, ...) {
  if (is.null(workers)) return(lapply(x, get(name, mode = "function"), ...))
  check_workers(workers)
  on_workers(parallel::parLapply(workers, x, in_package_each, name, ...))
}

# These travel to the workers, and must arrive even where the package is missing.
in_package <- local(function(.name, ...) get(.name, asNamespace("rumfit"))(...), baseenv())
in_package_each <- local(
  function(.each, .name, ...) get(.name, asNamespace("rumfit"))(.each, ...), baseenv()
)

on_workers <- function(expr) {
  tryCatch(suspendInterrupts(expr), error = function(e) {
    abort(
      "A worker failed or has stopped: ", conditionMessage(e), ". Start a new cluster to go on.",
      class = "rumfit_worker_error"
    )
  })
}

# An interrupt cannot be held off while R waits on a socket. It leaves answers unread, and each
# would be taken for the answer to a later question, so they are read up to a fresh token.
skip_old_answers <- function(workers) {
  token <- basename(tempfile())
  for (i in seq_along(workers)) {
    answer <- parallel::clusterCall(workers[i], identity, token)[[1L]]
    while (!identical(answer, token)) {
      if (!inherits(workers[[i]]$con, "sockconn")) abort("it still answers an interrupted call")
      answer <- unserialize(workers[[i]]$con)$value
    }
  }
}

check_workers <- function(workers) {
  on_workers(skip_old_answers(workers))
  version <- local(function() {
    if (requireNamespace("rumfit", quietly = TRUE)) getNamespaceVersion("rumfit")
  }, baseenv())
  found <- on_workers(parallel::clusterCall(workers, version))
  if (!all(vapply(found, identical, NA, getNamespaceVersion("rumfit")))) {
    abort("Every worker needs version ", getNamespaceVersion("rumfit"), " of rumfit installed.")
  }
}

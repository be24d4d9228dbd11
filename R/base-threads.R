# The threads and the vector instructions that the C code uses.

#' The number of threads to run
#' @param wanted `NULL` for the default, or a count.
#' @noRd
thread_count <- function(wanted = NULL) {
  machine <- .Call(ffi_processors)
  default <- function() {
    if (machine$forked) return(1L)
    count_in("OMP_NUM_THREADS") %||% min(machine$allowed, container_processors())
  }
  checked <- !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
  limit <- min(machine$most, count_in("OMP_THREAD_LIMIT"), if (checked) 2L)
  as.integer(min(wanted %||% default(), limit))
}

# The positive count that an environment variable holds, or the first of its list; else `NULL`.
count_in <- function(variable) {
  text <- Sys.getenv(variable)
  if (nzchar(text) && grepl("^\\s*0*[1-9][0-9]*\\s*(,|$)", text, useBytes = TRUE)) {
    as.numeric(sub(",.*", "", text, useBytes = TRUE))
  }
}

# Reading the quota takes as long as a small fit, so it is read once.
container_processors <- local({
  known <- NULL
  function() known %||% (known <<- quota_processors())
})

#' The processors that the quotas of Linux's control groups allow, rounded up; `Inf` without one
#' @param membership String: the file that names this process's groups.
#' @param root String: the folder of all groups.
#' @noRd
quota_processors <- function(membership = "/proc/self/cgroup", root = "/sys/fs/cgroup") {
  lines_of <- function(file) if (file.access(file, 4L) == 0L) readLines(file, warn = FALSE)
  # A group is bound by those above it, and inside a container the root is the container's own.
  with_parents <- function(group) Reduce(file.path, strsplit(group, "/")[[1L]], accumulate = TRUE)
  quotas <- function(controller, folder, files) {
    pattern <- paste0("^[0-9]+:", controller, ":")
    groups <- sub(pattern, "", grep(pattern, lines_of(membership), value = TRUE))
    vapply(unlist(lapply(groups, with_parents)), function(group) {
      text <- as.character(unlist(lapply(file.path(folder, group, files), lines_of)))
      microseconds <- suppressWarnings(as.numeric(unlist(strsplit(text, " "))))
      microseconds[1L] / microseconds[2L]
    }, 0)
  }
  found <- c(
    quotas("", root, "cpu.max"),
    quotas("(.*,)?cpu(,.*)?", file.path(root, "cpu"), c("cpu.cfs_quota_us", "cpu.cfs_period_us"))
  )
  ceiling(min(found[which(found > 0)], Inf))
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

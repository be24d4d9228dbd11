# Writing files without replacing any.

#' A path with a version before its extension: "model~2.rep". Version 0 is the path itself.
#' @param path Character.
#' @param version Whole number.
#' @noRd
versioned <- function(path, version) {
  if (version == 0L) path else sub("(\\.[^./\\\\]*)$", paste0("~", version, "\\1"), path)
}

# A link counts even when its target is missing.
is_taken <- function(path) file.exists(path) | !Sys.readlink(path) %in% c("", NA)

#' The first version at which none of the paths exists
#' @noRd
free_version <- function(paths) {
  version <- 0L
  while (any(is_taken(versioned(paths, version)))) version <- version + 1L
  version
}

#' Writes UTF-8 lines to the first free version of `path`, and returns that
#' @param lines Character.
#' @noRd
write_new_file <- function(lines, path) {
  force(lines)
  if (!dir.exists(dirname(path))) abort("The folder `", dirname(path), "` does not exist.")
  path <- versioned(path, free_version(path))
  write_utf8(lines, path)
  path
}

write_utf8 <- function(lines, path) {
  bytes <- charToRaw(paste0(enc2utf8(lines), "\n", collapse = ""))
  failed <- function(condition) {
    abort("`", path, "` cannot be written: ", conditionMessage(condition), ".")
  }
  # An absolute path cannot be taken for a URL or a device's nickname.
  absolute <- file.path(normalizePath(dirname(path)), basename(path))
  problem <- tryCatch(writeBin(bytes, absolute), warning = identity, error = identity)
  if (inherits(problem, "condition")) failed(problem)
}

# For a file that only grows. If writing fails, the old file stays as it was.
replace_file <- function(lines, path) {
  draft <- tempfile("draft", dirname(path))
  on.exit(unlink(draft))
  write_utf8(lines, draft)
  if (!suppressWarnings(file.rename(draft, path))) abort("`", path, "` cannot be updated.")
  path
}

make_output_folder <- function(output) {
  dir.create(check_string(output, "output"), showWarnings = FALSE, recursive = TRUE)
  if (!dir.exists(output) || file.access(output, 2L) != 0L) {
    abort("`output` must be a folder that can be written to, which `", output, "` is not.")
  }
}

# Installs the library. On Linux its debugging symbols are several times the size of its code, so
# they are left out unless RUMFIT_KEEP_SYMBOLS is set.
folder <- file.path(R_PACKAGE_DIR, paste0("libs", R_ARCH))
library_file <- paste0("rumfit", SHLIB_EXT)
dir.create(folder, showWarnings = FALSE, recursive = TRUE)
stopifnot(file.copy(c(library_file, Sys.glob("symbols.rds")), folder, overwrite = TRUE))
strips <- Sys.info()[["sysname"]] == "Linux" && nzchar(Sys.which("strip")) &&
  !nzchar(Sys.getenv("RUMFIT_KEEP_SYMBOLS"))
if (strips) system2("strip", c("--strip-debug", shQuote(file.path(folder, library_file))))

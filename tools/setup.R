# Installs what a task needs and the machine lacks: prebuilt from Debian where it can, else from
# CRAN.
#
#   Rscript tools/setup.R run | install | test | lint | portable | docs | bench

listed_in <- function(field) {
  entries <- strsplit(read.dcf("DESCRIPTION", field), ",")[[1]]
  trimws(sub("\\(.*", "", entries))
}

missing_packages <- function(names) {
  names[!nzchar(vapply(names, function(name) system.file(package = name), ""))]
}

apt <- local({
  updated <- FALSE
  root <- Sys.info()[["effective_user"]] == "root"
  prefix <- paste(if (!root) "sudo -n", "env DEBIAN_FRONTEND=noninteractive apt-get -qq")
  # Returns the names that Debian does not have, or all of them where apt cannot be used.
  function(names) {
    if (length(names) == 0 || !nzchar(Sys.which("apt-get"))) return(names)
    if (!updated) updated <<- system(paste(prefix, "update"), ignore.stderr = !root) == 0
    if (!updated) return(names)
    offered <- intersect(names, system("apt-cache pkgnames", intern = TRUE))
    if (length(offered) > 0) {
      message("Installing ", toString(offered))
      system(
        paste(prefix, "install -y --no-install-recommends", paste(offered, collapse = " ")),
        ignore.stdout = TRUE
      )
    }
    setdiff(names, offered)
  }
})

from_debian <- function(names) {
  # Debian's packages suit Debian's R only.
  if (length(names) > 0 && R.home() == "/usr/lib/R") apt(paste0("r-cran-", tolower(names)))
  missing_packages(names)
}

from_cran <- function(names) {
  if (identical(unname(getOption("repos")["CRAN"]), "@CRAN@")) {
    utils::chooseCRANmirror(ind = 1, local.only = TRUE)
  }
  needed <- unique(
    unlist(tools::package_dependencies(names, utils::available.packages(), recursive = TRUE))
  )
  from_debian(missing_packages(as.character(needed)))
  utils::install.packages(names, writable_library(), Ncpus = 2, quiet = TRUE)
}

writable_library <- function() {
  if (file.access(.libPaths()[1], 2) != 0) {
    dir.create(Sys.getenv("R_LIBS_USER"), showWarnings = FALSE, recursive = TRUE)
    .libPaths(c(Sys.getenv("R_LIBS_USER"), .libPaths()))
  }
  .libPaths()[1]
}

# Whether R can build a library that links as ours does. R's LAPACK brings the Fortran runtime.
can_link <- function() {
  folder <- tempfile()
  dir.create(folder)
  before <- setwd(folder)
  on.exit(setwd(before))
  writeLines("void probe(void) {}", "probe.c")
  writeLines("PKG_LIBS = $(LAPACK_LIBS) $(BLAS_LIBS) $(FLIBS)", "Makevars")
  tools::Rcmd("SHLIB probe.c", stdout = FALSE, stderr = FALSE) == 0
}

ensure_toolchain <- function() {
  if (can_link()) return(invisible())
  apt(c("make", "gcc", "libc6-dev", "gfortran", "liblapack-dev", "libblas-dev"))
  if (can_link()) return(invisible())
  stop(
    "R cannot build a package that uses LAPACK and the Fortran runtime. Please install ",
    switch(Sys.info()[["sysname"]],
      Windows = "Rtools.",
      Darwin = "Xcode's command line tools, and the GNU Fortran that CRAN offers for macOS.",
      "a C compiler, gfortran, and the development packages of LAPACK and BLAS."
    ),
    call. = FALSE
  )
}

install_rumfit <- function() {
  message("Compiling rumfit")
  withCallingHandlers(
    utils::install.packages(".", writable_library(), repos = NULL, type = "source", quiet = TRUE),
    warning = function(w) stop("Installation failed; `make build` shows why.", call. = FALSE)
  )
}

# `programs` are commands or files, named by the Debian packages that have them.
install <- function(required, optional = character(), programs = character()) {
  absent <- function() programs[!nzchar(Sys.which(programs)) & !file.exists(programs)]
  apt(names(absent()))
  left <- from_debian(missing_packages(c(required, optional)))
  if (length(left) > 0) try(from_cran(left))
  lacking <- c(missing_packages(required), absent())
  if (length(lacking) > 0) stop("Please install: ", toString(lacking), call. = FALSE)
  skipped <- missing_packages(optional)
  if (length(skipped) > 0) message("Not installed, so their tests are skipped: ", toString(skipped))
}

imports <- listed_in("Imports")
switch(commandArgs(trailingOnly = TRUE)[1],
  run = {
    ensure_toolchain()
    install(imports)
  },
  install = install_rumfit(),
  test = install(
    c(imports, "testthat", "withr"), setdiff(listed_in("Suggests"), c("testthat", "withr"))
  ),
  lint = install(
    c(imports, "lintr", "knitr", "rmarkdown"),
    programs = c(
      "clang-format" = "clang-format", "clang-tidy" = "clang-tidy", pandoc = "pandoc", qpdf = "qpdf"
    )
  ),
  portable = install(c(imports, "testthat", "withr"), programs = c(
    clang = "clang", "qemu-user" = "qemu-aarch64", wine64 = "/usr/lib/wine/wine64",
    "gcc-aarch64-linux-gnu" = "aarch64-linux-gnu-gcc",
    "libc6-dev-arm64-cross" = "/usr/aarch64-linux-gnu/lib/libc.a",
    "gcc-mingw-w64-x86-64-posix" = "x86_64-w64-mingw32-gcc-posix"
  )),
  docs = install(c(imports, "roxygen2")),
  bench = install(c(imports, "logitr", "choicer")),
  stop("The task must be run, install, test, lint, portable, docs or bench.", call. = FALSE)
)

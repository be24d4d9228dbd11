# Installs what a task needs and the machine lacks: prebuilt from Debian where it can, else from
# CRAN.
#
#   Rscript tools/setup.R run | install | test | lint | docs | bench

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

install_rumfit <- function() {
  message("Compiling rumfit")
  withCallingHandlers(
    utils::install.packages(".", writable_library(), repos = NULL, type = "source", quiet = TRUE),
    warning = function(w) stop("Installation failed; `make build` shows why.", call. = FALSE)
  )
}

install <- function(required, optional = character(), programs = character()) {
  apt(names(programs)[!nzchar(Sys.which(programs))])
  left <- from_debian(missing_packages(c(required, optional)))
  if (length(left) > 0) try(from_cran(left))
  lacking <- c(missing_packages(required), programs[!nzchar(Sys.which(programs))])
  if (length(lacking) > 0) stop("Please install: ", toString(lacking), call. = FALSE)
  skipped <- missing_packages(optional)
  if (length(skipped) > 0) message("Not installed, so their tests are skipped: ", toString(skipped))
}

imports <- listed_in("Imports")
switch(commandArgs(trailingOnly = TRUE)[1],
  run = install(imports),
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
  docs = install(c(imports, "roxygen2")),
  bench = install(c(imports, "logitr", "choicer")),
  stop("The task must be run, install, test, lint, docs or bench.", call. = FALSE)
)

# Records the calls that cross the bridge, with their results, for replay.c. It knows nothing of
# what they hold, so a new field or entry point needs no change here.
#
#   Rscript tools/portable/record.R FOLDER sound | damaged | timed

source("tools/portable/kinds.R")

# The format of read_object() in objects.c: a type, a length, the elements, and then the names.
write_object <- function(x, to) {
  types <- c(`NULL` = 0L, logical = 10L, integer = 13L, double = 14L, character = 16L, list = 19L)
  if (!typeof(x) %in% names(types)) x <- list()
  x <- unclass(x)
  writeBin(c(types[[typeof(x)]], length(x)), to)
  if (is.null(x)) return(invisible())
  if (is.list(x)) lapply(x, write_object, to) else writeBin(as.vector(x), to)
  write_object(names(x), to)
}

write_calls <- function(calls, folder, name) {
  to <- file(file.path(folder, paste0(name, ".calls")), "wb")
  on.exit(close(to))
  for (call in calls) write_object(call, to)
}

# Has every call to C in the package report its `entry`, `arguments` and, unless it fails, `result`.
# The optimisers call R back, and the machine's own answers differ, so those are left out.
watch_calls <- function(report) {
  watched <- function(routine, ...) {
    calls_back <- c("ffi_maximize", "ffi_sample_chains")
    if (routine$name %in% c(calls_back, "ffi_processors", "ffi_simd_paths")) {
      return(.Call(routine, ...))
    }
    call <- list(entry = routine$name, arguments = unname(list(...)))
    on.exit(report(call))
    call["result"] <- list(.Call(routine, ...))
    call$result
  }
  package <- asNamespace("rumfit")
  for (name in ls(package)) {
    f <- package[[name]]
    if (is.function(f) && ".Call" %in% all.names(body(f))) {
      body(f) <- do.call(substitute, list(body(f), list(.Call = watched)))
      utils::assignInNamespace(name, f, package)
    }
  }
}

# Calls of one shape run the same code, mostly.
shape_of <- function(x) {
  if (is.list(x)) return(paste0("(", paste(names(x), vapply(x, shape_of, ""), collapse = ""), ")"))
  if (is.character(x) || is.logical(x) && length(x) == 1) toString(x) else paste(length(x))
}

# For each vector path, the last call of each shape in the making and the use of each kind of fit.
record_sound <- function(folder) {
  calls <- new.env()
  watch_calls(function(call) {
    if ("result" %in% names(call)) calls[[rlang::hash(shape_of(call))]] <- call
  })
  for (path in offered_simd_paths()) {
    rm(list = ls(calls), envir = calls)
    fits <- withr::with_envvar(c(RUMFIT_SIMD = path), {
      fits <- fit_every_kind()
      lapply(fits, use_fit, every_use)
      fits
    })
    write_calls(as.list(calls, sorted = TRUE), folder, path)
  }
  saveRDS(vapply(fits, logLik, 0), file.path(folder, "loglik.rds"))
}

# Each distinct call, without its result, which may be anything.
record_damaged <- function(folder) {
  fits <- fit_every_kind()
  calls <- new.env()
  latest <- NULL
  watch_calls(function(call) {
    call <- call[c("entry", "arguments")]
    calls[[rlang::hash(call)]] <- c(call, damage = latest)
  })
  set.seed(1)
  plan <- damage_plan(fits)
  # The many fields of a reader go through R's own checks first, so two damages do for each.
  of_reader <- grepl("$reader$", plan$field, fixed = TRUE)
  plan <- rbind(plan[!of_reader, ], first_of_each(plan[of_reader, ], plan$field[of_reader], 2))
  use_damaged_fits(fits, plan, function(what) latest <<- what)
  write_calls(as.list(calls, sorted = TRUE), folder, "damaged")
}

# The pass of inst/bench/kernel.R with AVX2, on one thread and on two.
record_timed <- function(folder) {
  Sys.setenv(RUMFIT_SIMD = "avx2")
  fit <- fit_long(
    electricity_formula, electricity, id = "id", random = six_normals, draws = plain_draws(1024)
  )
  latest <- NULL
  watch_calls(function(call) latest <<- call)
  for (threads in 1:2) {
    fit$control$threads <- threads
    problem <- problem_of(fit)
    slots <- problem_slots(problem, problem$par)
    replicate(5, asNamespace("rumfit")$evaluate_slots(problem$now$likelihood, slots, "gradient"))
    write_calls(list(latest), folder, paste0("timed-", threads))
  }
}

arguments <- commandArgs(trailingOnly = TRUE)
match.fun(paste0("record_", arguments[2]))(arguments[1])

# What a design is like, in numbers and in a plot.

# An answer that the prior expects with more than this chance tells little.
nearly_certain <- 0.9
n_random_designs <- 9L

#' @rdname choice_design
#' @param object,x A result of `choice_design()`.
#' @export
summary.rum_design <- function(object, ...) {
  warn_unused(names_of_dots(...), "summary", "digits")
  open <- open_design(object)
  offers <- open$table[!open$outside, ]
  task <- situation_of_rows(open$choices)
  utility <- tcrossprod(open$x, prior_points(open$prior, colnames(open$x), design_search$draws[1L]))
  odds <- exp(utility - apply(utility, 2L, function(v) stats::ave(v, task, FUN = max)))
  likeliest <- tapply(rowMeans(odds / rowsum(odds, task)[task, , drop = FALSE]), task, max)
  structure(class = "summary.rum_design", list(
    n_tasks = max(task), n_blocks = length(unique(object$block)), coefficients = colnames(open$x),
    errors = design_errors(open),
    random_d_error = random_error(attr(object, "settings"), max(task)),
    balance = level_counts(object),
    overlap = vapply(offers[open$attributes], function(x) {
      mean(tapply(match(x, x), offers$task, function(own) all(own == own[1L])))
    }, 0),
    certain = object$task[match(open$choices$obs[likeliest > nearly_certain], open$table$task)]
  ))
}

# The median D-error of random designs under the same restrictions.
random_error <- function(settings, n_tasks) {
  if (is.null(settings)) return(NA_real_)
  plan <- replace(settings$plan, "n_tasks", n_tasks)
  draws <- experiment_points(settings$prior, settings$model, 1L)(design_search$draws[2L], 4L)
  errors <- vapply(seq_len(n_random_designs), function(k) {
    found <- .Call(ffi_random_design, plan, list(seed = 0L, round = k))
    if (found$n < n_tasks) NA_real_ else searched_error(plan, found$level, draws)
  }, 0)
  stats::median(errors, na.rm = TRUE) * exp(-2 * mean(log(settings$model$unit)))
}

# Named list: for each attribute a table of blocks by levels.
level_counts <- function(design) {
  parts <- design_parts(design)
  block <- parts$table$block %||% rep(1L, nrow(design))
  lapply(parts$table[parts$attributes], function(x) table(block = block, level = x))
}

#' @export
print.summary.rum_design <- function(x, digits = 3L, ...) {
  number <- function(value) format(value, digits = digits)
  counts <- vapply(
    x$balance, function(n) paste(colnames(n), colSums(n), sep = ": ", collapse = ", "), ""
  )
  gain <- x$random_d_error / x$errors[["d_error"]]
  writeLines(c(
    paste0(
      "A design of ", count_of(x$n_tasks, "task"), " in ", count_of(max(x$n_blocks, 1L), "block"),
      ", for ", count_of(length(x$coefficients), "coefficient")
    ),
    paste0("D-error ", number(x$errors[[1L]]), ", A-error ", number(x$errors[[2L]])),
    if (is.finite(gain)) paste("A random design needs", number(gain), "times the respondents."),
    if (identical(gain, Inf)) "Most random designs cannot estimate the model.",
    paste0(
      "Nearly certain tasks (above ", 100 * nearly_certain, "%): ",
      if (length(x$certain) > 0L) toString(x$certain) else "none"
    ),
    "", "Overlap (tasks in which all alternatives agree), and the balance of levels:",
    paste0(
      "  ", format(names(counts)),
      format(paste0(round(100 * x$overlap), "%"), width = 6L, justify = "right"), "  ", counts
    )
  ))
  invisible(x)
}

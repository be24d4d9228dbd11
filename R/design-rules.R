# A user's restrictions on a design, as the search takes them; see src/design/plan.h.

# The steps for each operator, after its operands. Those of `>` and `>=` come in reverse order.
rule_steps <- list(
  "+" = -1L, "-" = -2L, "*" = -3L, "/" = -4L, "<" = -5L, ">" = -5L, "<=" = -6L, ">=" = -6L,
  "==" = -7L, "!=" = c(-7L, -10L), "&" = -8L, "|" = -9L, "!" = -10L
)
most_conditions <- 32L

#' A list of `rule_tables` and `step`
#'
#' R evaluates each part of the condition that has few enough combinations of levels, and C joins
#' the parts, so that the full factorial is never made.
#' @param allow `NULL` or a one-sided formula.
#' @noRd
allow_program <- function(allow, experiment) {
  if (is.null(allow)) return(list(rule_tables = list(), step = integer()))
  if (!inherits(allow, "formula") || length(allow) != 2L) {
    abort("`allow` must be a one-sided formula, as in `~ price > 1 | brand != \"A\"`.")
  }
  levels <- experiment$levels
  built <- new.env()
  compile <- function(part, condition = FALSE) {
    varied <- intersect(names(levels), all.vars(part))
    if (prod(lengths(levels[varied])) <= most_level_cells) {
      table <- rule_table(part, varied, experiment, environment(allow), condition)
      built$tables <- c(built$tables, list(table))
      return(length(built$tables) - 1L)
    }
    name <- deparse1(part[[1L]])
    operands <- as.list(part)[-1L]
    if (name == "(") return(compile(operands[[1L]], condition))
    if (!name %in% names(rule_steps) || (name == "!") != (length(operands) == 1L)) {
      abort(
        "In `allow`, `", name, "()` takes too many attributes. Use operators on fewer at a time."
      )
    }
    if (name %in% c(">", ">=")) operands <- rev(operands)
    c(unlist(lapply(operands, compile)), rule_steps[[name]])
  }
  steps <- lapply(conditions_of(allow[[2L]]), compile, TRUE)
  # The last conditions count as one, so that the stack stays short.
  late <- seq_along(steps) > most_conditions
  step <- unlist(c(steps[!late], lapply(steps[late], c, rule_steps[["&"]])))
  if (max(cumsum(ifelse(step >= 0L, 1L, -(step != rule_steps[["!"]])))) > 2L * most_conditions) {
    abort("`allow` is nested too deeply.")
  }
  list(rule_tables = built$tables, step = step)
}

# List: the parts that `&` joins.
conditions_of <- function(call) {
  if (!is.call(call) || !deparse1(call[[1L]]) %in% c("&", "(")) return(list(call))
  do.call(c, lapply(as.list(call)[-1L], conditions_of))
}

rule_table <- function(part, varied, experiment, env, condition) {
  grid <- level_grid(experiment$levels, varied, experiment$offers)
  fail <- function(e) abort("In `allow`: ", conditionMessage(e), ".")
  value <- tryCatch(eval(part, grid, env), error = fail, warning = fail)
  usable <- (is.logical(value) || !condition && is.numeric(value)) && !anyNA(value) &&
    length(value) %in% c(1L, nrow(grid))
  if (!usable) abort("In `allow`, `", deparse1(part), "` must be TRUE or FALSE for each row.")
  if (condition && !any(value)) abort("No profile meets `", deparse1(part), "` in `allow`.")
  value <- matrix(as.double(rep_len(value, nrow(grid))), length(experiment$offers))
  list(
    stride = level_strides(experiment$levels, varied),
    value = c(rbind(value, if (!is.null(experiment$outside)) 1))
  )
}

#' Integer for each attribute, or `NULL`: 1 where later levels are better, and -1 where earlier ones
#' @noRd
better_directions <- function(better, levels) {
  if (is.null(better)) return(NULL)
  if (!has_distinct_names(better) || !all(is.character(better), better %in% c("lower", "higher"))) {
    abort("`better` must name attributes, as in `c(price = \"lower\", range = \"higher\")`.")
  }
  check_known(names(better), names(levels), "better", "an attribute")
  sign <- c(lower = -1L, higher = 1L)[better[names(levels)]]
  unname(replace(sign, is.na(sign), 0L))
}

#' Fails with the restrictions that the next task of a random design could not meet
#' @param found A value of `ffi_random_design`.
#' @noRd
abort_no_task <- function(found, n_tasks) {
  kinds <- c(
    "meets `allow`", "holds no profile twice", "is free of dominance by `better`",
    "has the `overlap`"
  )
  broken <- kinds[found$fault[seq_along(kinds)] > 0L]
  if (found$n == 0L) {
    abort(
      "No task was found that ", paste(broken, collapse = " and "), ", with the other restrictions."
    )
  }
  abort(
    "Only ", found$n,
    " different tasks were found that the attributes and restrictions allow, and ",
    "the design needs ", n_tasks, ". Ask for fewer tasks, or add levels."
  )
}

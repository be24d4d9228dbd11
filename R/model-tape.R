# A description's tape, read in R. src/utility/tape.h runs it for likelihoods and probabilities.

# Character: the operation of each step of a tape, which may be `NULL`.
tape_operations <- function(tape) {
  .Call(ffi_tape_kinds)$operation[matrix(as.integer(tape$code), 4L)[1L, ] + 1L]
}

# List of data frames: each step's operation `op`, and its operands `a`, `b` and `c`, from 1.
tape_programs <- function(tape) {
  code <- matrix(tape$code, 4L) + 1L
  steps <- list2DF(list(op = tape_operations(tape), a = code[2L, ], b = code[3L, ], c = code[4L, ]))
  unname(split(steps, rep(seq_along(tape$first[-1L]), diff(tape$first))))
}

tape_inputs <- c("number", "data", "coef", "situation_draw")
binary_operations <- c("+", "-", "*", "/", "^", "pmin", "pmax", "<", "==")

# Integer: the earlier steps that step i reads.
step_operands <- function(program, i) {
  op <- program$op[i]
  n <- if (op %in% tape_inputs) 0L else 1L + (op %in% binary_operations) + 2L * (op == "ifelse")
  c(program$a[i], program$b[i], program$c[i])[seq_len(n)]
}

#' Numeric: the utility that a program gives
#' @param inputs Named list: for each of `tape_inputs`, a function from its operand to its values.
#' @noRd
run_program <- function(program, inputs) {
  values <- vector("list", nrow(program))
  for (i in seq_along(values)) {
    op <- program$op[i]
    values[[i]] <- if (op %in% tape_inputs) {
      inputs[[op]](program$a[i])
    } else {
      name <- if (op == "negate") "-" else op
      operands <- values[step_operands(program, i)]
      suppressWarnings(do.call(name, operands, envir = asNamespace("stats")))
    }
  }
  values[[length(values)]]
}

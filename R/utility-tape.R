# Utilities of any form as programs for src/utility/tape.h.

#' @param utilities List of nodes, one per alternative.
#' @param together Logical: whether one program computes them all.
#' @return A list as from `linear_form()`, with the `tape`, and the `steps` of each program that are
#'   its nodes. Dense column k holds what each alternative's program reads as its k-th.
#' @noRd
tape_form <- function(graph, utilities, together = FALSE) {
  shared <- list2env(
    list(coefs = list(), coef_ids = integer(), constant = numeric(), kinds = .Call(ffi_tape_kinds)),
    parent = emptyenv()
  )
  nodes <- if (together) list(utilities) else lapply(unname(utilities), list)
  programs <- lapply(nodes, write_program, graph = graph, shared = shared)
  code <- lapply(programs, `[[`, "code")
  data <- lapply(programs, `[[`, "data")
  dense <- lapply(seq_len(max(lengths(data))), function(k) {
    alt <- which(lengths(data) >= k)
    list(alt = alt, call = lapply(data[alt], `[[`, k))
  })
  tape <- list(
    first = c(0L, cumsum(lengths(code))), code = as.integer(unlist(code)),
    constant = shared$constant, situation_draws = length(graph$situation_shapes) > 0L
  )
  list(
    coefs = shared$coefs, n_varying = length(shared$coefs), dense = dense, tape = tape,
    steps = lapply(programs, `[[`, "steps")
  )
}

#' A program's `code`, a list of instructions; `data`, the calls of the columns it reads; and the
#' `steps` that give the nodes
#' @param nodes List.
#' @param shared An environment with the coefficients and constants of all programs.
#' @noRd
write_program <- function(graph, nodes, shared) {
  code <- data <- list()
  place <- rep(NA_integer_, graph$n)
  instruction <- function(op, operands) {
    c(match(op, shared$kinds$operation) - 1L, operands, integer(3L - length(operands)))
  }
  translate <- function(node) {
    if (node$op != "number" && is_data_node(node)) {
      data[[length(data) + 1L]] <<- node_call(node)
      return(instruction("data", length(data) - 1L))
    }
    input <- tape_input(graph, node, shared)
    if (!is.null(input)) return(instruction(input$op, input$operands))
    negation <- node$op == "-" && length(node$args) == 1L
    operands <- integer()
    for (arg in node$args) operands <- c(operands, emit(arg))
    instruction(if (negation) "negate" else node$op, operands)
  }
  emit <- function(node) {
    if (is.na(place[node$id])) {
      step <- translate(node)
      place[node$id] <<- length(code)
      code[[length(code) + 1L]] <<- step
    }
    place[node$id]
  }
  steps <- vapply(nodes, emit, 0L)
  list(code = code, data = data, steps = steps)
}

# The `op` and `operands` that read a constant, a situation's draw or a coefficient; or `NULL`.
tape_input <- function(graph, node, shared) {
  if (node$op == "number") {
    shared$constant <- union(shared$constant, node$value)
    return(list(op = "number", operands = match(node$value, shared$constant) - 1L))
  }
  if (node$op == "situation_draw") {
    shape <- match(graph$situation_shapes[[node$value]], shared$kinds$shape)
    return(list(op = node$op, operands = c(node$value, shape) - 1L))
  }
  position <- match(node$id, shared$coef_ids)
  if (is.na(position)) {
    coef <- named_coefficient(graph, node)
    if (is.null(coef)) return(NULL)
    position <- length(shared$coefs) + 1L
    shared$coefs[[position]] <- coef
    shared$coef_ids[position] <- node$id
  }
  list(op = "coef", operands = position - 1L)
}

# The draws that a tape makes anew in each situation; see src/utility/inner.h.

#' The model with the setting of `rum_draws(inner = )` on its tapes
#' @param model A model description with data.
#' @param draws A `"rum_draws"` object.
#' @noRd
with_inner_draws <- function(model, draws) {
  if (is.null(draws$inner)) return(model)
  for (name in names(model$outcomes)) {
    outcome <- with_inner_draws(outcomes_of(model)[[name]], draws)
    model$outcomes[[name]]["tape"] <- outcome["tape"]
    model$data$outcomes[[name]] <- outcome$data
  }
  if (!isTRUE(model$tape$situation_draws)) return(model)
  model$tape$inner <- draws$inner
  if (draws$type == "halton") model$data$inner <- halton_blocks(model, draws$inner)
  model
}

# A column of uniforms for each situation: its block of the sequence, in the bases that follow those
# of the person's draws.
halton_blocks <- function(model, inner) {
  code <- matrix(model$tape$code, 4L)
  reads <- tape_operations(model$tape) == "situation_draw"
  if (!any(reads)) return(NULL)
  dims <- length(model$shapes) + seq_len(max(code[2L, reads]) + 1L)
  n <- n_situations(choices_of(model))
  points <- rum_points(max(1, as.double(n) * inner), max(dims), "halton")
  matrix(t(points[seq_len(n * inner), dims]), inner * length(dims), n)
}

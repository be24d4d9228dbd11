# A model and its data as the C code reads them; see src/model/model.h.

#' @param model A model description with data.
#' @param threads `NULL` or a count.
#' @param differenced Logical: whether attributes may be stored as differences from the chosen
#'   row, or for that row alone where the kernel reads no other. Prediction needs them whole.
#' @param first_stream Integer: how many people of the whole sample precede these.
#' @noRd
new_engine <- function(model, threads = NULL, differenced = TRUE, first_stream = 0L) {
  threads <- thread_count(threads)
  engine <- if (is_joint(model)) {
    joint_engine(model, threads)
  } else {
    outcome_engine(model, threads, differenced)
  }
  engine$sets$first_stream <- first_stream
  finish_engine(engine, fused = getOption("rumfit.fused", TRUE))
}

#' @param people A function from a model to its `sets`.
#' @noRd
outcome_engine <- function(model, threads, differenced = TRUE, people = engine_sets) {
  facts <- facts_of(model)
  if (differenced && facts$one_index) model$data <- chosen_rows_only(model$data)
  data <- model$data
  sets <- c(people(model), choices_of(model)$aggregate, list(first_stream = 0L))
  relative <- !facts$absolute && !isFALSE(data$graph$homogeneous)
  skipped <- as.integer(differenced && is_linear(model) && relative)
  tape_data <- list(program = data$program, listed = data$inner)
  utility <- list(
    n_coefs = length(model$coefs), n_dense = length(data$dense), skipped = skipped,
    x = .Call(ffi_pack, data$dense, dense_rows(data), sets, skipped, threads),
    indexed = data$indexed, offset = data$offset,
    tape = if (!is_linear(model)) c(model$tape, tape_data)
  )
  list(
    sets = sets, utility = utility, kernel = engine_kernel(model), mixing = engine_mixing(model),
    threads = threads, path = simd_path()
  )
}

# See `model` in src/model/model.h. A person has a spare row, and so never none.
joint_engine <- function(model, threads) {
  outcomes <- outcomes_of(model)
  parts <- Map(function(outcome, answered, places) {
    steady <- !is_simulated(replace(outcome, "shapes", list(character()))) &&
      length(outcome$spreads$coef) == 0L && all(outcome$step < 0L)
    if (!is_mixture(model)) outcome$data$choices$first_situation <- c(0L, cumsum(answered))
    engine <- part_engine(staged_model(outcome, is_mixture(model)), model, threads)
    step <- outcome$step %||% rep(-1L, length(outcome$link))
    c(engine, list(slot = places - 1L, step = step, steady = steady))
  }, outcomes, model$data$answered, slot_places(model, outcomes))
  rows <- lapply(parts, function(part) part$sets$first_row[part$sets$first_situation + 1L])
  people <- seq_along(rows[[1L]]) - 1L
  sets <- engine_sets(model)
  sets[c("first_situation", "first_row")] <- list(people, Reduce(`+`, rows, people))
  model$data$choices$row <- seq_len(max(sets$first_row))
  engine <- outcome_engine(model, threads, people = function(model) sets)
  engine$outcomes <- unname(parts)
  if (!is.null(model$person)) {
    model$person$data <- list(
      choices = list(row = people[-1L], first_row = people, first_situation = people),
      dense = model$data$person, program = integer(length(people) - 1L)
    )
    engine$person <- part_engine(model$person, model, threads)
  }
  engine
}

# A part of a joint model is given its coefficients.
part_engine <- function(part, joint, threads) {
  own_sets <- function(model) choices_of(model)[c("first_situation", "first_row")]
  engine <- outcome_engine(part, threads, people = own_sets)
  engine$mixing <- engine_mixing(new_model(NULL, list(), NULL, part$link))
  engine$mixing$simulated <- engine_mixing(joint)$simulated
  finish_engine(c(engine, list(is_part = TRUE)), fused = getOption("rumfit.fused", TRUE))
}

finish_engine <- function(engine, fused = TRUE) {
  engine$fused <- fused && engine$utility$skipped == 1L && is.null(engine$sets$closes) &&
    (kernel_facts(engine$kernel$name)$is_logit || has_plain_nests(engine$kernel$graph))
  engine$limits <- .Call(ffi_engine_limits, engine)
  engine
}

is_fused_logit <- function(engine) engine$fused && engine$kernel$n_slots == 0L

# Without mixing, each situation counts as a person with a weight of its own, and the real people
# are clusters.
engine_sets <- function(model) {
  choices <- stage_choices(model)
  if (is_mixture(model)) {
    return(list(
      first_situation = choices$first_situation, first_row = choices$first_row,
      weight = choices$weight[leading_situations(choices)], cluster = choices$cluster
    ))
  }
  if (!is.null(choices$aggregate)) return(aggregate_sets(choices))
  list(
    first_situation = 0:n_situations(choices), first_row = choices$first_row,
    weight = choices$weight,
    cluster = if (n_people(choices) < n_situations(choices)) person_of_situations(choices)
  )
}

engine_kernel <- function(model) {
  data <- model$data
  graph <- data$graph
  slots <- kernel_slots(model)
  n_scales <- length(scale_slots(model))
  n_terms <- length(model$scale$slots)
  list(
    name = if (is.null(graph)) model$kernel else facts_of(model)$nested,
    n_slots = length(slots), n_own = length(model$rule$slots),
    n_scale_terms = n_terms, scale_term = if (n_terms > 0L) as.double(t(data$scale_term)),
    scales_own = isTRUE(model$rule$scaled), n_scales = n_scales,
    moves = !vapply(slots, is.numeric, NA),
    scale = if (!is.null(data$scale)) length(slots) - n_scales + data$scale - 1L,
    n_alternatives = length(data$choices$alternatives), alternative = data$choices$alt,
    observed = data$observed, n_errors = n_errors(model),
    own_coef = if (!is.null(model$rule$own_coef)) model$rule$own_coef - 1L,
    graph = c(graph, list(log_expansion = data$log_expansion, correction = data$correction))
  )
}

engine_mixing <- function(model) {
  trait <- model$data$trait
  shifter <- model$data$shifter
  list(
    shift_coef = model$shifts$coef - 1L, shift_by = model$shifts$by - 1L,
    n_shifters = ncol(shifter), shifter = if (!is.null(shifter)) as.double(t(shifter)),
    skewed = has_skewed_posteriors(model),
    tilt_degree = model$tilts$degree, tilted_dim = model$tilts$dim - 1L,
    simulated = has_random_terms(model), link = model$link, shape = model$shapes,
    spread_coef = model$spreads$coef - 1L, spread_dim = model$spreads$dim - 1L,
    multiplier = model$multiplier - 1L, n_classes = n_classes(model),
    n_traits = ncol(trait) %||% 0L, trait = if (!is.null(trait)) as.double(t(trait))
  )
}

#' The plain logit on the same linear utilities, whose slots are the coefficients
#' @param engine The model's own engine, whose packed data are shared where they can be.
#' @noRd
logit_engine <- function(engine, model) {
  plain <- new_model(NULL, model$coefs, NULL)
  plain$data <- model$data[intersect(c("choices", "dense", "indexed"), names(model$data))]
  plain$data$choices$aggregate <- NULL
  if (engine$utility$skipped == 0L) engine <- new_engine(plain, engine$threads)
  engine$sets <- c(engine_sets(plain), list(first_stream = 0L))
  engine$kernel <- engine_kernel(plain)
  engine$mixing <- engine_mixing(plain)
  # A correction of -Inf gives a row outside the sampled set the probability 0.
  engine$utility$offset <- Reduce(`+`, Filter(length, model$data[c("offset", "correction")]))
  finish_engine(engine)
}

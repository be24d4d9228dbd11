#include "bridge/model_parts.h"

#include "bridge/kinds.h"
#include "kernel/facts.h"
#include "model/pack.h"

#include <R_ext/Memory.h>

choice_sets people_from(field list, bool gaps) {
  const field first_situation = member(list, "first_situation");
  const field first_row = member(list, "first_row");
  const int n_people = length_of(first_situation) - 1, n_situations = length_of(first_row) - 1;
  choice_sets sets = {.n_people = n_people, .n_situations = n_situations};
  sets.first_row = as_offsets(first_row, n_situations, last_offset(first_row));
  sets.first_situation = as_bounds(first_situation, n_people, n_situations, gaps);
  sets.weight = optional_doubles(member(list, "weight"), n_people);
  sets.cluster = optional_ints(member(list, "cluster"), n_people, INT_MIN, INT_MAX);
  sets.closes = optional_ints(member(list, "closes"), n_situations, 0, 1);
  sets.share = as_doubles(member(list, "share"), sets.closes ? n_situations : 0);
  for (int i = 1; sets.closes && !list.scanned && i <= n_people; i++)
    require(list, sets.first_situation[i] == 0 || sets.closes[sets.first_situation[i] - 1]);
  sets.first_stream = as_int(member(list, "first_stream"), 0, INT_MAX);
  return sets;
}

static bool in_range(int index, int n) {
  return index >= 0 && index < n;
}

/* `at` is the instruction's place in its program. */
static bool is_sound(const instruction *step, int at, const utility_spec *spec, int n_constants) {
  switch (step->op) {
  case OP_CONSTANT:
    return in_range(step->a, n_constants);
  case OP_DATA:
    return in_range(step->a, spec->n_dense);
  case OP_COEF:
    return in_range(step->a, spec->n_coefs);
  case OP_DRAW:
    return in_range(step->a, MOST_INNER_DIMENSIONS) && in_range(step->b, shape_kinds.n);
  default:
    return in_range(step->op, operation_kinds.n) && in_range(step->a, at) &&
           in_range(step->b, at) && in_range(step->c, at);
  }
}

static utility_tape tape_from(field list, const utility_spec *spec, const choice_sets *sets) {
  const int n_rows = rows_of(sets);
  const field first = member(list, "first"), code = member(list, "code");
  const field constant = member(list, "constant");
  const int n_steps = length_of(code) / 4, n_constants = length_of(constant);
  utility_tape tape = {.n_programs = length_of(first) - 1};
  tape.first = as_offsets(first, tape.n_programs, n_steps);
  tape.code = (const instruction *)as_ints(code, (R_xlen_t)4 * n_steps, INT_MIN, INT_MAX);
  tape.constant = as_doubles(constant, n_constants);
  tape.program = as_ints(member(list, "program"), n_rows, 0, tape.n_programs - 1);
  tape.situation_draws = as_flag(member(list, "situation_draws"));
  for (int p = 0; !list.scanned && p < tape.n_programs; p++)
    for (int i = tape.first[p]; i < tape.first[p + 1]; i++)
      require(code, is_sound(tape.code + i, i - tape.first[p], spec, n_constants));
  for (const instruction *step = tape.code; step < tape.code + n_steps; step++)
    if (step->op == OP_DRAW && step->a >= tape.n_dimensions)
      tape.n_dimensions = step->a + 1;
  tape.n_inner = optional_int(member(list, "inner"), 1, MOST_INNER_DRAWS, INNER_DRAWS);
  tape.listed = optional_doubles(member(list, "listed"),
                                 (R_xlen_t)sets->n_situations * tape.n_inner * tape.n_dimensions);
  require(code, tape.situation_draws || tape.n_dimensions == 0);
  return tape;
}

static const indexed_term *indexed_from(field terms, int n_coefs, int n_rows) {
  indexed_term *indexed = (indexed_term *)R_alloc(length_of(terms) + 1, sizeof(indexed_term));
  for (int i = 0; i < length_of(terms); i++)
    indexed[i] = (indexed_term){as_ints(member(item(terms, i), "coef"), n_rows, -1, n_coefs - 1),
                                optional_doubles(member(item(terms, i), "value"), n_rows)};
  return indexed;
}

utility_spec utility_from(field list, const choice_sets *sets) {
  const field terms = member(list, "indexed"), tape = member(list, "tape");
  const int n_rows = rows_of(sets);
  const bool linear = !is_present(tape);
  utility_spec spec = {.n_coefs = as_int(member(list, "n_coefs"), 0, INT_MAX)};
  spec.n_dense = as_int(member(list, "n_dense"), 0, linear ? spec.n_coefs : INT_MAX);
  spec.skipped = as_int(member(list, "skipped"), 0, linear);
  spec.x = as_doubles(member(list, "x"),
                      (R_xlen_t)packed_size(&(model){.sets = *sets, .utility = spec}));
  spec.n_indexed = length_of(terms);
  spec.indexed = indexed_from(terms, spec.n_coefs, n_rows);
  spec.offset = optional_doubles(member(list, "offset"), n_rows);
  if (!linear)
    spec.tape = tape_from(tape, &spec, sets);
  return spec;
}

/* A nest comes after its children, and in a tree no child has two parents. */
static bool is_ordered(const nest_graph *g) {
  int *parents = (int *)S_alloc((long)g->n_groups + g->n_nests, sizeof(int));
  for (int m = 0; m < g->n_nests; m++)
    for (int e = g->first_edge[m]; e < g->first_edge[m + 1]; e++)
      if (g->child[e] >= g->n_groups + m || (g->tree && ++parents[g->child[e]] > 1))
        return false;
  return true;
}

static nest_graph graph_from(field list, int n_slots, int n_rows) {
  const field child = member(list, "child"), inward = member(list, "inward");
  const int n_nests = length_of(inward), n_edges = length_of(child);
  nest_graph g = {.n_nests = n_nests, .tree = as_flag(member(list, "tree"))};
  require(inward, n_nests > 0);
  g.first_edge = as_offsets(member(list, "first_edge"), n_nests, n_edges);
  g.n_groups = as_int(member(list, "n_groups"), 1, n_edges);
  g.group = as_ints(member(list, "group"), n_rows, 0, g.n_groups - 1);
  g.inward = as_ints(inward, n_nests, 0, n_slots - 1);
  g.outward = as_ints(member(list, "outward"), n_nests, 0, n_slots - 1);
  g.child = as_ints(child, n_edges, 0, g.n_groups + n_nests - 1);
  g.offset = as_ints(member(list, "offset"), n_edges, 0, n_slots - 1);
  g.bias = optional_ints(member(list, "bias"), g.n_groups, 0, n_slots - 1);
  g.whole = optional_ints(member(list, "whole"), n_nests, 0, 1);
  g.log_expansion = optional_doubles(member(list, "log_expansion"), n_rows);
  g.correction = optional_doubles(member(list, "correction"), n_rows);
  g.swing = optional_doubles(member(list, "swing"), n_rows);
  require(member(list, "swing"), !g.swing || g.correction);
  g.set_swings = as_flag(member(list, "set_swings"));
  require(member(list, "log_expansion"), g.log_expansion || !g.correction);
  require(member(list, "bias"), !g.bias || !g.log_expansion);
  require(child, list.scanned || is_ordered(&g));
  return g;
}

static void read_own(field list, int n_rows, kernel_spec *kernel) {
  const field columns = member(list, "observed");
  const double **observed = (const double **)R_alloc(length_of(columns) + 1, sizeof(double *));
  for (int i = 0; i < length_of(columns); i++)
    observed[i] = as_doubles(item(columns, i), n_rows);
  kernel->observed = observed;
  kernel->n_observed = length_of(columns);
  kernel->n_own = as_int(member(list, "n_own"), 0, kernel->n_slots);
  kernel->n_alternatives = as_int(member(list, "n_alternatives"), 1, INT_MAX);
  kernel->alternative = as_ints(member(list, "alternative"), n_rows, 1, kernel->n_alternatives);
  kernel->own_coef = optional_ints(member(list, "own_coef"), kernel->n_own, 0, INT_MAX);
  kernel->n_errors =
      optional_int(member(list, "n_errors"), 0,
                   kernel->n_alternatives < INT_MAX / 2 ? 2 * kernel->n_alternatives : 0, 0);
  require(list, kernel_facts_of(kernel->kind)->accepts(kernel));
}

kernel_spec kernel_from(field list, const choice_sets *sets) {
  kernel_spec kernel = {.kind = kernel_named(member(list, "name"))};
  kernel.n_slots = as_int(member(list, "n_slots"), 0, INT_MAX);
  kernel.scale = optional_ints(member(list, "scale"), sets->n_situations, 0, kernel.n_slots - 1);
  kernel.n_scales = as_int(member(list, "n_scales"), 0, kernel.n_slots);
  kernel.n_scale_terms =
      optional_int(member(list, "n_scale_terms"), 0, kernel.n_slots - kernel.n_scales, 0);
  kernel.scale_term =
      as_doubles(member(list, "scale_term"), (R_xlen_t)sets->n_situations * kernel.n_scale_terms);
  kernel.scales_own = as_flag(member(list, "scales_own"));
  kernel.moves = as_ints(member(list, "moves"), kernel.n_slots, 0, 1);
  if (kernel_facts_of(kernel.kind)->needs_graph)
    kernel.graph = graph_from(member(list, "graph"), kernel.n_slots, rows_of(sets));
  if (kernel_facts_of(kernel.kind)->accepts)
    read_own(list, rows_of(sets), &kernel);
  return kernel;
}

mixing_spec mixing_from(field list, const model *m) {
  const field link = member(list, "link"), shape = member(list, "shape");
  const field spread_coef = member(list, "spread_coef");
  mixing_spec mix = {.simulated = as_flag(member(list, "simulated")),
                     .n_varying = length_of(link),
                     .dim = length_of(shape),
                     .n_spreads = length_of(spread_coef)};
  mix.link = kinds_named(&link_kinds, link);
  mix.shape = kinds_named(&shape_kinds, shape);
  mix.spread_coef = as_ints(spread_coef, mix.n_spreads, 0, mix.n_varying - 1);
  mix.spread_dim = as_ints(member(list, "spread_dim"), mix.n_spreads, 0, mix.dim - 1);
  mix.multiplier = as_int(member(list, "multiplier"), -1, mix.n_varying - 1);
  mix.n_shifts = length_of(member(list, "shift_coef"));
  mix.n_shifters = optional_int(member(list, "n_shifters"), 0, INT_MAX, 0);
  mix.shift_coef = as_ints(member(list, "shift_coef"), mix.n_shifts, 0, m->utility.n_coefs - 1);
  mix.shift_by = as_ints(member(list, "shift_by"), mix.n_shifts, 0, mix.n_shifters - 1);
  mix.shifter = as_doubles(member(list, "shifter"), (R_xlen_t)m->sets.n_people * mix.n_shifters);
  require(list, mix.n_shifts == 0 || (mix.simulated && m->n_outcomes == 0));
  mix.skewed = as_flag(member(list, "skewed"));
  const field degree = member(list, "tilt_degree");
  mix.n_tilts = length_of(degree);
  mix.tilt_degree = as_ints(degree, mix.n_tilts, 1, MOST_TILT_DEGREE);
  mix.tilted_dim = mix.n_tilts > 0 ? as_int(member(list, "tilted_dim"), 0, mix.dim - 1) : 0;
  require(degree, mix.n_tilts <= MOST_TILT_DEGREE && (mix.n_tilts == 0 || m->n_outcomes == 0));
  mix.n_classes = as_int(member(list, "n_classes"), 1, INT_MAX);
  mix.n_traits = as_int(member(list, "n_traits"), mix.n_classes > 1, INT_MAX);
  mix.trait = as_doubles(member(list, "trait"), (R_xlen_t)m->sets.n_people * mix.n_traits);
  require(link, is_linear(m)
                    ? mix.n_varying <= (m->n_outcomes > 0 ? m->utility.n_coefs : m->utility.n_dense)
                    : !mix.simulated || mix.n_varying == m->utility.n_coefs);
  return mix;
}

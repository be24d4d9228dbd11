#include "bridge/ffi_model.h"

#include "bridge/ffi.h"
#include "bridge/kinds.h"
#include "model/pack.h"

#include <stdint.h>
#include <string.h>

static int rows_of(const choice_sets *sets) {
  return sets->first_row[sets->n_situations];
}

/* People of an outcome may have no situation. */
static const int *offsets_with_gaps(field f, int n, int total) {
  require(f, n >= 0);
  const int *first = as_ints(f, (R_xlen_t)n + 1, 0, total);
  bool rising = first[0] == 0 && first[n] == total;
  for (int i = 0; !f.scanned && i < n; i++)
    rising &= first[i] <= first[i + 1];
  require(f, rising);
  return first;
}

static choice_sets sets_from(field list, bool gaps) {
  const field first_situation = member(list, "first_situation");
  const field first_row = member(list, "first_row");
  const int n_people = length_of(first_situation) - 1, n_situations = length_of(first_row) - 1;
  choice_sets sets = {.n_people = n_people, .n_situations = n_situations};
  sets.first_row = as_offsets(first_row, n_situations, last_offset(first_row));
  sets.first_situation =
      (gaps ? offsets_with_gaps : as_offsets)(first_situation, n_people, n_situations);
  sets.weight = optional_doubles(member(list, "weight"), n_people);
  sets.cluster = optional_ints(member(list, "cluster"), n_people, INT_MIN, INT_MAX);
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

static utility_spec utility_from(field list, const choice_sets *sets) {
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
  kernel->n_errors = optional_int(member(list, "n_errors"), 0, kernel->n_alternatives, 0);
  require(list, kernel_facts_of(kernel->kind)->accepts(kernel));
}

static kernel_spec kernel_from(field list, const choice_sets *sets) {
  kernel_spec kernel = {.kind = kernel_named(member(list, "name"))};
  kernel.n_slots = as_int(member(list, "n_slots"), 0, INT_MAX);
  kernel.scale = optional_ints(member(list, "scale"), sets->n_situations, 0, kernel.n_slots - 1);
  if (kernel_facts_of(kernel.kind)->needs_graph)
    kernel.graph = graph_from(member(list, "graph"), kernel.n_slots, rows_of(sets));
  if (kernel_facts_of(kernel.kind)->accepts)
    read_own(list, rows_of(sets), &kernel);
  return kernel;
}

static mixing_spec mixing_from(field list, const model *m) {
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
  mix.n_classes = as_int(member(list, "n_classes"), 1, INT_MAX);
  mix.n_traits = as_int(member(list, "n_traits"), mix.n_classes > 1, INT_MAX);
  mix.trait = as_doubles(member(list, "trait"), (R_xlen_t)m->sets.n_people * mix.n_traits);
  require(link, is_linear(m)
                    ? mix.n_varying <= (m->n_outcomes > 0 ? m->utility.n_coefs : m->utility.n_dense)
                    : !mix.simulated || mix.n_varying == m->utility.n_coefs);
  return mix;
}

static model read_alone(field engine, bool is_part) {
  model m = {.sets = sets_from(member(engine, "sets"), is_part)};
  m.n_outcomes = length_of(member(engine, "outcomes"));
  m.utility = utility_from(member(engine, "utility"), &m.sets);
  m.kernel = kernel_from(member(engine, "kernel"), &m.sets);
  m.mixing = mixing_from(member(engine, "mixing"), &m);
  for (int k = 0; m.kernel.own_coef && k < m.kernel.n_own; k++)
    require(member(engine, "kernel"), is_linear(&m) && m.kernel.own_coef[k] < m.utility.n_dense);
  m.fused = as_flag(member(engine, "fused"));
  require(member(engine, "fused"), !m.fused || (m.utility.skipped && m.kernel.n_slots == 0));
  const double per_class =
      (double)m.utility.n_coefs + m.kernel.n_slots + m.mixing.n_spreads + m.mixing.n_traits;
  require(engine, per_class * m.mixing.n_classes < INT_MAX);
  return m;
}

static size_limits limits_from(field engine) {
  const int *most = as_ints(member(engine, "limits"), 4, 0, INT_MAX);
  return (size_limits){most[0], most[1], most[2], most[3]};
}

/* A model within a joint one. */
static const model *part_from(field engine, const model *joint) {
  model *m = (model *)R_alloc(1, sizeof(model));
  *m = read_alone(engine, true);
  m->most = limits_from(engine);
  require(engine, m->n_outcomes == 0 && !kernel_facts_of(m->kernel.kind)->joint &&
                      m->sets.n_people == joint->sets.n_people && m->mixing.n_classes == 1 &&
                      m->mixing.n_spreads == 0 && m->mixing.multiplier < 0 &&
                      m->mixing.simulated == joint->mixing.simulated);
  return m;
}

static outcome outcome_from(field list, const model *joint) {
  const field slot = member(list, "slot");
  const model *m = part_from(list, joint);
  const int n_steps = joint->person ? joint->person->utility.tape.first[1] : 0;
  const outcome o = {m, as_ints(slot, class_slots(m), 0, class_slots(joint) - 1),
                     as_ints(member(list, "step"), m->mixing.n_varying, -1, n_steps - 1),
                     as_flag(member(list, "steady"))};
  const int first_kernel = joint->utility.n_coefs,
            first_spread = first_kernel + joint->kernel.n_slots;
  for (int k = 0; !list.scanned && k < m->mixing.n_varying; k++)
    require(slot, o.slot[k] < joint->mixing.n_varying);
  for (int k = m->utility.n_coefs; !list.scanned && k < class_slots(m); k++)
    require(slot, o.slot[k] >= first_kernel && o.slot[k] < first_spread);
  return o;
}

static bool has_rows_of_outcomes(const model *m) {
  bool enough = m->sets.n_situations == m->sets.n_people;
  for (int i = 0; enough && i < m->sets.n_people; i++) {
    int64_t left = rows_in(m, i);
    for (const outcome *o = m->outcomes; o < m->outcomes + m->n_outcomes; o++) {
      const choice_sets *sets = &o->model->sets;
      left -=
          sets->first_row[sets->first_situation[i + 1]] - sets->first_row[sets->first_situation[i]];
    }
    enough = left >= 0;
  }
  return enough;
}

static model read_model(field engine, bool is_part) {
  const field outcomes = member(engine, "outcomes"), person = member(engine, "person");
  model m = read_alone(engine, is_part);
  require(outcomes, kernel_facts_of(m.kernel.kind)->joint == (m.n_outcomes > 0));
  if (m.n_outcomes == 0)
    return m;
  require(outcomes, is_linear(&m) && !m.fused && m.mixing.multiplier < 0);
  if (is_present(person)) {
    const model *own = m.person = part_from(person, &m);
    require(person, own->utility.tape.n_programs == 1 && !own->utility.tape.situation_draws &&
                        rows_of(&own->sets) == m.sets.n_people && m.mixing.simulated &&
                        own->utility.n_coefs <= m.mixing.n_varying);
  }
  outcome *all = (outcome *)R_alloc(m.n_outcomes, sizeof(outcome));
  for (int o = 0; o < m.n_outcomes; o++) {
    all[o] = outcome_from(item(outcomes, o), &m);
    if (all[o].model->kernel.n_errors > m.kernel.n_errors)
      m.kernel.n_errors = all[o].model->kernel.n_errors;
  }
  m.outcomes = all;
  require(outcomes, engine.scanned || has_rows_of_outcomes(&m));
  return m;
}

model model_from(field engine) {
  engine.scanned = true;
  model m = read_model(engine, false);
  m.most = limits_from(engine);
  return m;
}

/* Looks at every index once, so that the passes over the data need not. */
SEXP ffi_engine_limits(SEXP engine) {
  const model m = read_model(ARGUMENT(engine), as_flag(member(ARGUMENT(engine), "is_part")));
  const size_t n_groups = m.kernel.graph.n_groups;
  int *count = (int *)R_alloc(2 * n_groups + 1, sizeof(int));
  const size_limits most = measure_limits(&m, count, count + n_groups);
  require(ARGUMENT(engine),
          m.kernel.n_errors == 0 || m.n_outcomes > 0 || most.rows <= m.kernel.n_alternatives);
  SEXP limits = Rf_allocVector(INTSXP, 4);
  INTEGER(limits)[0] = most.rows;
  INTEGER(limits)[1] = most.person_rows;
  INTEGER(limits)[2] = most.leaves;
  INTEGER(limits)[3] = most.links;
  return limits;
}

SEXP ffi_pack(SEXP columns, SEXP row, SEXP sets, SEXP skipped, SEXP threads) {
  const field dense = ARGUMENT(columns);
  const model m = {.sets = sets_from(ARGUMENT(sets), true),
                   .utility = {.n_dense = length_of(dense), .skipped = as_flag(ARGUMENT(skipped))}};
  const int height = m.utility.n_dense > 0 ? length_of(item(dense, 0)) : INT_MAX;
  const int *rows = as_ints(ARGUMENT(row), rows_of(&m.sets), 1, height);
  const double **column = (const double **)R_alloc(m.utility.n_dense + 1, sizeof(double *));
  for (int k = 0; k < m.utility.n_dense; k++)
    column[k] = as_doubles(item(dense, k), height);
  const int n_threads = as_int(ARGUMENT(threads), 1, INT_MAX);
  SEXP x = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)packed_size(&m)));
  pack_columns(&m, column, rows, n_threads, REAL(x));
  UNPROTECT(1);
  return x;
}

SEXP ffi_number_within(SEXP label, SEXP first_row, SEXP n_labels) {
  const int n = as_int(ARGUMENT(n_labels), 0, INT_MAX), n_rows = length_of(ARGUMENT(label));
  const int n_situations = length_of(ARGUMENT(first_row)) - 1;
  const int *first = as_offsets(ARGUMENT(first_row), n_situations, n_rows);
  const int *labels = as_ints(ARGUMENT(label), n_rows, 1, n);
  const char *names[] = {"number", "repeated", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(result, 0, Rf_allocVector(INTSXP, n_rows));
  SET_VECTOR_ELT(result, 1, Rf_allocVector(LGLSXP, n));
  int *repeated = memset(LOGICAL(VECTOR_ELT(result, 1)), 0, sizeof(int) * n);
  number_within(labels, first, n_situations, INTEGER(VECTOR_ELT(result, 0)), repeated,
                (int *)S_alloc(n, sizeof(int)));
  UNPROTECT(1);
  return result;
}

SEXP ffi_has_hessian(SEXP engine) {
  const model m = model_from(ARGUMENT(engine));
  return Rf_ScalarLogical(has_analytic_hessian(&m));
}

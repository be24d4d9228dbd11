#include "bridge/ffi_model.h"

#include "bridge/ffi.h"
#include "bridge/kinds.h"
#include "bridge/sexp.h"
#include "model/pack.h"

#include <stdint.h>
#include <string.h>

static int list_length(SEXP list, const char *name) {
  return Rf_length(list_get(list, name));
}

static void require(bool holds) {
  if (!holds)
    bridge_abort("The model's description is damaged. Fit the model again.");
}

static choice_sets sets_from(SEXP list) {
  choice_sets sets = {.n_people = list_length(list, "first_situation") - 1,
                      .n_situations = list_length(list, "first_row") - 1,
                      .first_situation = list_ints(list, "first_situation", -1),
                      .first_row = list_ints(list, "first_row", -1),
                      .first_stream = list_int(list, "first_stream")};
  require(sets.n_people >= 0 && sets.n_situations >= 0);
  sets.weight = list_doubles(list, "weight", sets.n_people);
  sets.cluster = list_ints(list, "cluster", sets.n_people);
  return sets;
}

static utility_spec utility_from(SEXP list, int n_rows) {
  SEXP terms = list_get(list, "indexed"), tape = list_get(list, "tape");
  indexed_term *indexed = (indexed_term *)R_alloc(Rf_length(terms) + 1, sizeof(indexed_term));
  for (int i = 0; i < Rf_length(terms); i++)
    indexed[i] = (indexed_term){list_ints(VECTOR_ELT(terms, i), "coef", n_rows),
                                list_doubles(VECTOR_ELT(terms, i), "value", n_rows)};
  utility_spec spec = {.n_coefs = list_int(list, "n_coefs"),
                       .n_dense = list_int(list, "n_dense"),
                       .n_indexed = Rf_length(terms),
                       .skipped = list_int(list, "skipped"),
                       .x = list_doubles(list, "x", -1),
                       .indexed = indexed,
                       .offset = list_doubles(list, "offset", n_rows)};
  if (tape != R_NilValue)
    spec.tape = (utility_tape){list_length(tape, "first") - 1,
                               list_ints(tape, "first", -1),
                               (const instruction *)list_ints(tape, "code", -1),
                               list_doubles(tape, "constant", -1),
                               list_ints(tape, "program", n_rows),
                               list_int(tape, "situation_draws") == 1};
  return spec;
}

static kernel_spec kernel_from(SEXP list, int n_situations, int n_rows) {
  kernel_spec kernel = {.kind = kernel_named(list_string(list, "name")),
                        .n_slots = list_int(list, "n_slots"),
                        .scale = list_ints(list, "scale", n_situations)};
  if (!kernel_facts_of(kernel.kind)->needs_graph)
    return kernel;
  SEXP graph = list_get(list, "graph");
  const int n_nests = list_length(graph, "inward");
  kernel.graph = (nest_graph){.n_groups = list_int(graph, "n_groups"),
                              .n_nests = n_nests,
                              .group = list_ints(graph, "group", n_rows),
                              .inward = list_ints(graph, "inward", n_nests),
                              .outward = list_ints(graph, "outward", n_nests),
                              .first_edge = list_ints(graph, "first_edge", n_nests + 1),
                              .child = list_ints(graph, "child", -1),
                              .offset = list_ints(graph, "offset", list_length(graph, "child")),
                              .tree = list_int(graph, "tree"),
                              .whole = list_ints(graph, "whole", n_nests),
                              .log_expansion = list_doubles(graph, "log_expansion", n_rows),
                              .correction = list_doubles(graph, "correction", n_rows)};
  return kernel;
}

static mixing_spec mixing_from(SEXP list, int n_people) {
  const int n_spreads = list_length(list, "spread_coef"), n_traits = list_int(list, "n_traits");
  return (mixing_spec){.simulated = list_int(list, "simulated"),
                       .n_varying = list_length(list, "link"),
                       .dim = list_length(list, "shape"),
                       .n_spreads = n_spreads,
                       .link = kinds_named(&link_kinds, list_get(list, "link")),
                       .shape = kinds_named(&shape_kinds, list_get(list, "shape")),
                       .spread_coef = list_ints(list, "spread_coef", n_spreads),
                       .spread_dim = list_ints(list, "spread_dim", n_spreads),
                       .multiplier = list_int(list, "multiplier"),
                       .n_classes = list_int(list, "n_classes"),
                       .n_traits = n_traits,
                       .trait = list_doubles(list, "trait", (R_xlen_t)n_people * n_traits)};
}

model model_from(SEXP engine) {
  model m = {.sets = sets_from(list_get(engine, "sets")), .fused = list_int(engine, "fused")};
  const int n_rows = m.sets.first_row[m.sets.n_situations];
  m.utility = utility_from(list_get(engine, "utility"), n_rows);
  m.kernel = kernel_from(list_get(engine, "kernel"), m.sets.n_situations, n_rows);
  m.mixing = mixing_from(list_get(engine, "mixing"), m.sets.n_people);
  const int *most = list_ints(engine, "limits", 4);
  if (most)
    m.most = (size_limits){most[0], most[1], most[2], most[3]};
  return m;
}

static void require_within(const int *value, int n, int low, int above) {
  bool within = value != NULL || n == 0;
  for (int i = 0; value && i < n; i++)
    within &= value[i] >= low && value[i] < above;
  require(within);
}

static void require_offsets(const int *first, int n, int total) {
  bool rising = first[0] == 0 && first[n] == total;
  for (int i = 0; i < n; i++)
    rising &= first[i] < first[i + 1];
  require(rising);
}

static void check_tape(const utility_spec *spec, SEXP list, int n_rows) {
  const utility_tape *tape = &spec->tape;
  require_offsets(tape->first, tape->n_programs, list_length(list, "code") / 4);
  require_within(tape->program, n_rows, 0, tape->n_programs);
  const int inputs[] = {list_length(list, "constant"), spec->n_dense, spec->n_coefs, INT32_MAX};
  for (int p = 0; p < tape->n_programs; p++) {
    for (int i = 0; i < tape->first[p + 1] - tape->first[p]; i++) {
      const instruction *step = tape->code + tape->first[p] + i;
      const int operands[] = {step->a, step->b, step->c};
      require_within(&step->op, 1, 0, operation_kinds.n);
      if (step->op >= 0 && step->op < OP_NEGATE)
        require_within(operands, 1, 0, inputs[step->op]);
      else
        require_within(operands, 3, 0, i);
    }
  }
}

static void check_graph(const kernel_spec *kernel, SEXP list, int n_rows) {
  const nest_graph *g = &kernel->graph;
  require_offsets(g->first_edge, g->n_nests, list_length(list, "child"));
  require_within(g->group, n_rows, 0, g->n_groups);
  require_within(g->inward, g->n_nests, 0, kernel->n_slots);
  require_within(g->outward, g->n_nests, 0, kernel->n_slots);
  require_within(g->offset, list_length(list, "child"), 0, kernel->n_slots);
  for (int m = 0; m < g->n_nests; m++)
    require_within(g->child + g->first_edge[m], g->first_edge[m + 1] - g->first_edge[m], 0,
                   g->n_groups + m);
}

/* Checks every index once, so that the passes over the data need not. */
SEXP ffi_engine_limits(SEXP engine) {
  const model m = model_from(engine);
  const int n_rows = m.sets.first_row[m.sets.n_situations];
  require_offsets(m.sets.first_situation, m.sets.n_people, m.sets.n_situations);
  require_offsets(m.sets.first_row, m.sets.n_situations, n_rows);
  require((size_t)Rf_xlength(list_get(list_get(engine, "utility"), "x")) == packed_size(&m));
  for (int i = 0; i < m.utility.n_indexed; i++)
    require_within(m.utility.indexed[i].coef, n_rows, -1, m.utility.n_coefs);
  if (m.utility.tape.n_programs > 0)
    check_tape(&m.utility, list_get(list_get(engine, "utility"), "tape"), n_rows);
  else
    require(m.mixing.n_varying <= m.utility.n_dense && m.utility.n_dense <= m.utility.n_coefs);
  if (m.kernel.scale)
    require_within(m.kernel.scale, m.sets.n_situations, 0, m.kernel.n_slots);
  if (kernel_facts_of(m.kernel.kind)->needs_graph)
    check_graph(&m.kernel, list_get(list_get(engine, "kernel"), "graph"), n_rows);
  require_within(m.mixing.spread_coef, m.mixing.n_spreads, 0, m.mixing.n_varying);
  require_within(m.mixing.spread_dim, m.mixing.n_spreads, 0, m.mixing.dim);
  require(m.mixing.multiplier < m.mixing.n_varying);

  const size_t n_groups = m.kernel.graph.n_groups;
  int *count = (int *)R_alloc(2 * n_groups + 1, sizeof(int));
  const size_limits most = measure_limits(&m, count, count + n_groups);
  SEXP limits = Rf_allocVector(INTSXP, 4);
  INTEGER(limits)[0] = most.rows;
  INTEGER(limits)[1] = most.person_rows;
  INTEGER(limits)[2] = most.leaves;
  INTEGER(limits)[3] = most.links;
  return limits;
}

SEXP ffi_pack(SEXP columns, SEXP row, SEXP sets, SEXP skipped, SEXP threads) {
  const model m = {.sets = sets_from(sets),
                   .utility = {.n_dense = Rf_length(columns), .skipped = Rf_asInteger(skipped)}};
  require(TYPEOF(row) == INTSXP && TYPEOF(columns) == VECSXP);
  require_offsets(m.sets.first_row, m.sets.n_situations, Rf_length(row));
  const double **column = (const double **)R_alloc(m.utility.n_dense + 1, sizeof(double *));
  for (int k = 0; k < m.utility.n_dense; k++) {
    SEXP values = VECTOR_ELT(columns, k);
    require(TYPEOF(values) == REALSXP && Rf_length(values) == Rf_length(VECTOR_ELT(columns, 0)));
    if (k == 0)
      require_within(INTEGER(row), Rf_length(row), 1, Rf_length(values) + 1);
    column[k] = REAL(values);
  }
  SEXP x = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)packed_size(&m)));
  pack_columns(&m, column, INTEGER(row), Rf_asInteger(threads), REAL(x));
  UNPROTECT(1);
  return x;
}

SEXP ffi_number_within(SEXP label, SEXP first_row, SEXP n_labels) {
  const int n = Rf_asInteger(n_labels), n_situations = Rf_length(first_row) - 1;
  require_offsets(INTEGER(first_row), n_situations, Rf_length(label));
  require_within(INTEGER(label), Rf_length(label), 1, n + 1);
  const char *names[] = {"number", "repeated", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(result, 0, Rf_allocVector(INTSXP, Rf_length(label)));
  SET_VECTOR_ELT(result, 1, Rf_allocVector(LGLSXP, n));
  int *repeated = memset(LOGICAL(VECTOR_ELT(result, 1)), 0, sizeof(int) * n);
  number_within(INTEGER(label), INTEGER(first_row), n_situations, INTEGER(VECTOR_ELT(result, 0)),
                repeated, (int *)S_alloc(n, sizeof(int)));
  UNPROTECT(1);
  return result;
}

SEXP ffi_has_hessian(SEXP engine) {
  const model m = model_from(engine);
  return Rf_ScalarLogical(has_analytic_hessian(&m));
}

#include "bridge/ffi_model.h"

#include "bridge/ffi.h"
#include "bridge/kinds.h"
#include "bridge/model_parts.h"
#include "model/pack.h"

#include <stdint.h>

static model read_alone(field engine, bool is_part) {
  model m = {.sets = people_from(member(engine, "sets"), is_part)};
  m.n_outcomes = length_of(member(engine, "outcomes"));
  m.utility = utility_from(member(engine, "utility"), &m.sets);
  m.kernel = kernel_from(member(engine, "kernel"), &m.sets);
  m.mixing = mixing_from(member(engine, "mixing"), &m);
  for (int k = 0; m.kernel.own_coef && k < m.kernel.n_own; k++)
    require(member(engine, "kernel"), is_linear(&m) && m.kernel.own_coef[k] < m.utility.n_dense);
  m.fused = as_flag(member(engine, "fused"));
  require(member(engine, "fused"), !m.fused || (m.utility.skipped && !m.sets.closes));
  const double per_class = (double)m.utility.n_coefs + m.kernel.n_slots + m.mixing.n_spreads +
                           m.mixing.n_shifts + m.mixing.n_tilts + m.mixing.n_traits;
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
                      m->mixing.n_spreads == 0 && m->mixing.n_shifts == 0 &&
                      m->mixing.n_tilts == 0 && !m->sets.closes && m->mixing.multiplier < 0 &&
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
  require(ARGUMENT(engine), m.kernel.n_errors == 0 || m.n_outcomes > 0 ||
                                kernel_facts_of(m.kernel.kind)->absolute ||
                                most.rows <= m.kernel.n_alternatives);
  SEXP limits = Rf_allocVector(INTSXP, 4);
  INTEGER(limits)[0] = most.rows;
  INTEGER(limits)[1] = most.person_rows;
  INTEGER(limits)[2] = most.leaves;
  INTEGER(limits)[3] = most.links;
  return limits;
}

SEXP ffi_pack(SEXP columns, SEXP row, SEXP sets, SEXP skipped, SEXP threads) {
  const field dense = ARGUMENT(columns);
  const model m = {.sets = people_from(ARGUMENT(sets), true),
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

SEXP ffi_has_hessian(SEXP engine) {
  const model m = model_from(ARGUMENT(engine));
  return Rf_ScalarLogical(has_own_hessian(&m));
}

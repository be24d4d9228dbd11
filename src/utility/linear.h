/* Utilities that are linear in their coefficients, one situation at a time. */
#ifndef RUMFIT_UTILITY_LINEAR_H
#define RUMFIT_UTILITY_LINEAR_H

#include "model/indexed.h"
#include "simd/matrix.h"
#include "utility/space.h"

/* Readies linear_utilities(), which will leave out the first `n_varying` coefficients. */
static void linear_prepare(const model *m, utility_space *w, const double *slot, int n_varying) {
  const int n_dense = m->utility.n_dense;
  for (int k = 0; k < (int)padded(n_dense, 8); k++)
    w->dense_coef[k] = k >= n_varying && k < n_dense ? slot[k] : 0;
}

/* Sets w->row_value to the utilities of a situation's rows, up to a constant if differenced. */
INLINE void linear_utilities(const model *m, utility_space *w, const double *slot, int situation) {
  const utility_spec *spec = &m->utility;
  const int first = m->sets.first_row[situation], n = rows_in(m, situation);
  const double *x = packed_x(m, situation);
  double *value = w->row_value;
  value[0] = 0;
  for (int i = spec->skipped; i < n; i++, x += spec->n_dense) {
    vec sum = {0};
    for (int k = 0; k < spec->n_dense; k += LANES)
      sum += vec_load(x + k) * vec_load(w->dense_coef + k);
    value[i] = vec_sum(sum);
  }
  for (const indexed_term *term = spec->indexed; term < spec->indexed + spec->n_indexed; term++)
    for (int i = 0; i < n; i++)
      if (term->coef[first + i] >= 0)
        value[i] += slot[term->coef[first + i]] * indexed_value(term, first + i);
  for (int i = 0; spec->offset && i < n; i++)
    value[i] += spec->offset[first + i];
}

/* As linear_score(), for the fixed coefficients of an outcome. `slope` starts at a situation's
   first packed row, and the next situation's is returned. */
static const double *outcome_score(const outcome *o, int situation, const double *slope,
                                   double *score) {
  const model *m = o->model;
  const utility_spec *spec = &m->utility;
  const int first = m->sets.first_row[situation], n = rows_in(m, situation) - spec->skipped;
  const double *x = packed_x(m, situation);
  for (int k = m->mixing.n_varying; k < spec->n_dense; k++) {
    double sum = 0;
    for (int i = 0; i < n; i++)
      sum += slope[i] * x[(size_t)i * spec->n_dense + k];
    score[o->slot[k]] += sum;
  }
  for (const indexed_term *term = spec->indexed; term < spec->indexed + spec->n_indexed; term++) {
    for (int i = 0, row = first + spec->skipped; i < n; i++, row++) {
      if (term->coef[row] >= 0)
        score[o->slot[term->coef[row]]] += slope[i] * indexed_value(term, row);
      if (spec->skipped && term->coef[first] >= 0)
        score[o->slot[term->coef[first]]] -= slope[i] * indexed_value(term, first);
    }
  }
  return slope + n;
}

/* Adds to `score` the sum over a situation's rows of slope[i] times the row's attributes. The rows
   of a joint model begin with the packed rows of its linear outcomes. */
INLINE void linear_score(const model *m, int situation, const double *slope, double *score) {
  for (int o = 0; o < m->n_outcomes; o++) {
    const model *own = m->outcomes[o].model;
    const int *bound = own->sets.first_situation + situation;
    for (int t = bound[0]; t < bound[1] && is_linear(own); t++)
      slope = outcome_score(m->outcomes + o, t, slope, score);
  }
  const utility_spec *spec = &m->utility;
  const int first = m->sets.first_row[situation], n = rows_in(m, situation);
  for (int k = 0; k < spec->n_dense; k += LANES) {
    const double *x = packed_x(m, situation) + k;
    vec sum = {0};
    for (int i = spec->skipped; i < n; i++, x += spec->n_dense)
      sum += slope[i] * vec_load(x);
    if (k + LANES <= spec->n_dense)
      vec_store(score + k, vec_load(score + k) + sum);
    else
      for (int i = 0; k + i < spec->n_dense; i++)
        score[k + i] += sum[i];
  }
  for (const indexed_term *term = spec->indexed; term < spec->indexed + spec->n_indexed; term++)
    for (int i = 0; i < n; i++)
      if (term->coef[first + i] >= 0)
        score[term->coef[first + i]] += slope[i] * indexed_value(term, first + i);
}

#endif

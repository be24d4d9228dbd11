/* The attributes that a row holds by their coefficient's number. */
#ifndef RUMFIT_MODEL_INDEXED_H
#define RUMFIT_MODEL_INDEXED_H

#include "model/model.h"
#include "simd/vec.h"

INLINE double indexed_value(const indexed_term *term, int row) {
  return term->value ? term->value[row] : 1;
}

/* Adds `factor` times a row's indexed attributes to `to`. */
INLINE void add_indexed(const model *m, int row, double factor, double *to) {
  const utility_spec *spec = &m->utility;
  for (const indexed_term *term = spec->indexed; term < spec->indexed + spec->n_indexed; term++)
    if (term->coef[row] >= 0)
      to[term->coef[row]] += factor * indexed_value(term, row);
}

/* Adds the entries of weight x x' that involve an indexed attribute to a lower triangle. `dense` is
   the row's dense attributes, or NULL for zeros. */
INLINE void add_indexed_square(const model *m, int row, const double *dense, double weight,
                               double *sum, size_t stride) {
  const utility_spec *spec = &m->utility;
  for (const indexed_term *term = spec->indexed; term < spec->indexed + spec->n_indexed; term++) {
    if (term->coef[row] < 0)
      continue;
    double *to = sum + term->coef[row] * stride;
    const double factor = weight * indexed_value(term, row);
    for (int k = 0; dense && k < spec->n_dense; k++)
      to[k] += factor * dense[k];
    add_indexed(m, row, factor, to);
  }
}

/* Adds `factor` times a row's attributes, of which `x` are the dense ones or NULL. */
INLINE void add_attributes(const model *m, int row, const double *x, double factor, double *to) {
  for (int k = 0; x && k < m->utility.n_dense; k++)
    to[k] += factor * x[k];
  add_indexed(m, row, factor, to);
}

#endif

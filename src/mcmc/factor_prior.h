/* The prior of a normal block's factor, as the population's move needs it. */
#ifndef RUMFIT_MCMC_FACTOR_PRIOR_H
#define RUMFIT_MCMC_FACTOR_PRIOR_H

#include "mcmc/gibbs.h"

/* Adds the log prior of a block's factor M, and sets s->matrix[0] to its gradient. With P the
   inverse of M M', the density is |det M|^-power times exp(-tr(S P) / 2) for the Wishart, or times
   a function of P's diagonal for the half-t, whose slope is that of such an S. */
static void add_factor_prior(const sampler *s, const normal_block *b, block *log_density) {
  const size_t n = b->size;
  const double power = b->df + b->size + (b->half_t ? b->size - 1 : 0);
  block *gradient = s->matrix[0], *factor = s->matrix[1], *precision = s->matrix[2];
  block *pull = s->matrix[3];
  read_factor(s, b, factor);
  matrix_product(gradient, factor, factor, b->size, true);
  matrix_factor(gradient, b->size);
  for (size_t i = 0; i < n; i++)
    BY_VEC(log_density, log_density->v[u] - power * vec_log(gradient[i * n + i].v[u]));
  precision_of(precision, gradient, b->size, pull);
  matrix_product(gradient, precision, factor, b->size, false);
  for (size_t i = 0; i < n; i++) {
    block *row = pull + i * n, base;
    for (size_t j = 0; j < n; j++)
      BY_VEC(row + j, -power * factor[i * n + j].v[u]);
    if (b->half_t) {
      BY_VEC(&base, b->df * precision[i * n + i].v[u] + 1 / b->scale[i * n + i]);
      BY_VEC(log_density, log_density->v[u] - (b->df + b->size) / 2 * vec_log(base.v[u]));
      BY_VEC(&base, b->df * (b->df + b->size) / base.v[u]);
      for (size_t j = 0; j < n; j++)
        add_product(row + j, &base, gradient + i * n + j);
    }
    for (size_t k = 0; !b->half_t && k < n; k++) {
      add_times(log_density, -b->scale[i * n + k] / 2, precision + i * n + k);
      for (size_t j = 0; b->scale[i * n + k] != 0 && j < n; j++)
        add_times(row + j, b->scale[i * n + k], gradient + k * n + j);
    }
  }
  matrix_product(gradient, precision, pull, b->size, false);
}

/* Under the half-t, a spread near 0 pulls its whole row into a funnel. Its length alone, with the
   correlations held, has a Student density that is smooth through 0. So such chains move the rows
   and their lengths in turn. */
static bool has_funnels(const sampler_plan *p) {
  bool found = false;
  for (int b = 0; b < p->n_blocks; b++)
    found |= p->blocks[b].half_t && p->blocks[b].size > 1;
  return found;
}

/* For each row of a triangular factor, sets its length and the diagonal entry of the inverse
   correlation matrix. */
static void measure_rows(const sampler *s, const normal_block *b, block *length) {
  const size_t n = b->size;
  read_factor(s, b, s->matrix[0]);
  invert_turned(s->matrix[1], s->matrix[0], b->size);
  blocks_clear(length, 2 * b->size);
  for (size_t i = 0; i < n; i++, length += 2) {
    add_squares(length, 1, s->matrix[0] + i * n, n);
    add_squares(length + 1, 1, s->matrix[1] + i * n, n);
    BY_VEC(length + 1, length[1].v[u] * length->v[u]);
    BY_VEC(length, vec_sqrt(length->v[u]));
  }
}

/* Adds the log prior of the length `x` of row i, and sets its derivative. */
INLINE void add_length_prior(const normal_block *b, int i, const block *x, const block *inverse,
                             block *log_density, block *gradient) {
  const double power = b->df + b->size, square = b->scale[(size_t)i * b->size + i];
  EACH_VEC (u) {
    const vec base = b->df * square * inverse->v[u] + x->v[u] * x->v[u];
    log_density->v[u] -= power / 2 * vec_log(base);
    gradient->v[u] = -power * x->v[u] / base;
  }
}

#endif

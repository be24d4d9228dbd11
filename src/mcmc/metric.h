/* The mass matrix and the step size of a Hamiltonian move, which all chains of a group share.

   Under any density, the covariance of the gradient of its logarithm is minus the mean Hessian. So
   the gradients that a move meets give its mass matrix, for every kernel alike. */
#ifndef RUMFIT_MCMC_METRIC_H
#define RUMFIT_MCMC_METRIC_H

#include "mcmc/algebra.h"
#include "mcmc/tuning.h"
#include "simd/arena.h"
#include "simd/small.h"

/* `root` is the upper triangular C whose C C' is the inverse of the mass. Momenta are standard
   normal, so gradients are seen as C'g, whose outer products gather in `sum`. Both are as in
   simd/small.h. */
typedef struct {
  int n;
  size_t stride;
  double *count, *root, *sum;
} metric;

static metric lay_metric(arena *a, int n) {
  metric m = {.n = n, .stride = padded(n, 8)};
  TAKE(m.count, 1), TAKE(m.root, n * m.stride), TAKE(m.sum, n * m.stride);
  return m;
}

/* Replaces g by C'g. `spare` is room for n blocks. */
static void whiten(const metric *m, block *g, block *spare) {
  for (int first = 0; first < m->n; first += ROWS_AT_ONCE) {
    const int last = first + ROWS_AT_ONCE < m->n ? first + ROWS_AT_ONCE : m->n;
    combine(spare + first, last - first, transposed(m->root + first, m->stride), g, last, NULL);
  }
  for (int i = 0; i < m->n; i++)
    g[i] = spare[i];
}

/* position += step C momentum */
static void drift(const metric *m, block *position, const block *momentum, const block *step) {
  for (int first = 0; first < m->n; first += ROWS_AT_ONCE) {
    const int left = m->n - first, n = left < ROWS_AT_ONCE ? left : ROWS_AT_ONCE;
    block speed[ROWS_AT_ONCE];
    combine(speed, n, as_is(m->root + first * (m->stride + 1), m->stride), momentum + first, left,
            NULL);
    for (int i = 0; i < n; i++)
      add_product(position + first + i, step, speed + i);
  }
}

INLINE void kick(block *momentum, const block *force, int n, const block *step, double part) {
  block size;
  BY_VEC(&size, part * step->v[u]);
  for (int i = 0; i < n; i++)
    add_product(momentum + i, &size, force + i);
}

/* `force` is a result of whiten(). */
static void learn_force(const metric *m, const block *force) {
  block square = {0}, weight, weighted;
  add_squares(&square, 1 / (STEEPEST_GRADIENT * m->n), force, m->n);
  if (!all_below(block_fold(&square), 1e300))
    return;
  BY_VEC(&weight, 1 / vec_max(square.v[u], splat(1)));
  for (int i = 0; i < m->n; i++) {
    BY_VEC(&weighted, weight.v[u] * force[i].v[u]);
    for (int j = i; j < m->n; j++)
      m->sum[i * m->stride + j] += vec_sum(block_dot(&weighted, force + j));
  }
  *m->count += BLOCK;
}

/* Takes in what was learnt, with the old matrix counting for as many gradients as it has rows.
   `spare` is room for two matrices. Returns how much longer a step may now be. */
static double renew_metric(const metric *m, double *spare) {
  const size_t stride = m->stride, size = m->n * stride;
  double trace = 0;
  for (int i = 0; i < m->n; i++)
    trace += m->sum[i * stride + i];
  const double level = trace / (m->n * *m->count), total = *m->count + m->n;
  if (level > 0) {
    for (size_t i = 0; i < size; i++)
      m->sum[i] = (m->sum[i] + (i / stride == i % stride ? m->n * level : 0)) / total;
    small_factor(m->sum, m->n, stride, level * m->n / total / 2);
    memset(spare, 0, 2 * sizeof(double) * size);
    small_invert(spare, m->sum, m->n, stride);
    small_product(spare + size, as_is(m->root, stride), spare, m->n, m->n, stride);
    memcpy(m->root, spare + size, sizeof(double) * size);
  }
  memset(m->sum, 0, sizeof(double) * size);
  *m->count = 0;
  return level > 0 ? sqrt(level) : 1;
}

/* Robbins and Monro's rule, after `tuned` iterations. */
INLINE double tuned_step(double step, double acceptance, int tuned) {
  return fmin(LONGEST_STEP, step * exp(2 * (acceptance - TARGET_ACCEPTANCE) / pow(tuned + 2, 0.7)));
}

#endif

/* The exact information of any design under a logit, for each draw of a prior. */
#ifndef RUMFIT_DESIGN_MEASURE_H
#define RUMFIT_DESIGN_MEASURE_H

#include "design/plan.h"
#include "simd/arena.h"
#include "simd/elementary.h"

/* A column of which the others leave less than this part is a combination of them. */
#define LEAST_PIVOT 1e-13

/* Adds a task to the lower half of `information`. `p` has room for its rows, `row` for two. */
static void add_information(const double *x, int n_rows, size_t n, const vec *beta, vec *p,
                            vec *row, vec *information) {
  vec peak = splat(-INFINITY), sum = {0}, *mean = row + n;
  for (int j = 0; j < n_rows; j++) {
    p[j] = splat(0);
    for (size_t k = 0; k < n; k++)
      p[j] += x[j * n + k] * beta[k];
    peak = vec_max(peak, p[j]);
  }
  for (int j = 0; j < n_rows; j++)
    sum += p[j] = vec_exp(p[j] - peak);
  memset(mean, 0, sizeof(vec) * n);
  for (int j = 0; j < n_rows; j++) {
    p[j] /= sum;
    for (size_t k = 0; k < n; k++)
      mean[k] += p[j] * (x[j * n + k] - x[k]);
  }
  for (int j = 0; j < n_rows; j++) {
    for (size_t i = 0; i < n; i++) {
      row[i] = (x[j * n + i] - x[i]) - mean[i];
      const vec by = p[j] * row[i];
      for (size_t k = 0; k <= i; k++)
        information[i * n + k] += by * row[k];
    }
  }
}

/* Turns a lower half into its Cholesky factor, with the diagonal inverted. Returns log det. */
static vec factor_information(vec *a, size_t n) {
  vec log_det = {0};
  for (size_t i = 0; i < n; i++) {
    for (size_t k = 0; k <= i; k++) {
      vec x = a[i * n + k];
      for (size_t m = 0; m < k; m++)
        x -= a[i * n + m] * a[k * n + m];
      if (k == i) {
        x = CHOOSE(x > LEAST_PIVOT * a[i * n + i] + 1e-300, x, splat(NAN));
        log_det += vec_log(x);
      }
      a[i * n + k] = k < i ? x * a[k * n + k] : 1 / vec_sqrt(x);
    }
  }
  return log_det;
}

/* Element k of the inverse's diagonal is the squared length of column k of the inverse factor. */
static vec inverse_diagonal(const vec *factor, size_t n, size_t k, vec *column) {
  vec sum = {0};
  for (size_t i = k; i < n; i++) {
    vec x = splat(i == k);
    for (size_t m = k; m < i; m++)
      x -= factor[i * n + m] * column[m];
    column[i] = x * factor[i * n + i];
    sum += column[i] * column[i];
  }
  return sum;
}

static size_t measure(const design_matrix *d, int first, int last, double *log_det,
                      double *variance, char *memory) {
  const size_t n = d->n_coefs;
  arena space = {0}, *a = &space;
  vec *information, *beta, *row, *p;
  space.memory = memory;
  TAKE(information, n * n), TAKE(beta, n), TAKE(row, 2 * n), TAKE(p, d->first_row[d->n_tasks]);
  for (int r = first; memory && r < last; r += LANES) {
    memset(information, 0, sizeof(vec) * n * n);
    for (size_t k = 0; k < n; k++)
      beta[k] = vec_load(d->draw + k * d->n_draws + r);
    for (const int *bound = d->first_row; bound < d->first_row + d->n_tasks; bound++)
      add_information(d->x + bound[0] * n, bound[1] - bound[0], n, beta, p, row, information);
    vec_store(log_det + r, factor_information(information, n));
    for (size_t k = 0; k < n; k++)
      vec_store(variance + k * d->n_draws + r, inverse_diagonal(information, n, k, row));
  }
  return space.used;
}

#endif

/* Proposals for censored coefficients. Below its kink such a coefficient is 0, so the likelihood is
   flat and the posterior has a shelf as wide as the prior. Newton's method copes with neither the
   kink nor the shelf. It therefore runs without censoring, and its result is adjusted here. */
#ifndef RUMFIT_MIXING_SHELF_H
#define RUMFIT_MIXING_SHELF_H

#include "mixing/coefficients.h"
#include "simd/small.h"

/* Sets row[dim] to the derivatives of coefficient k's index by the draws. */
static void spread_row(const model *m, const lanes *at, int k, double *row) {
  memset(row, 0, sizeof(double) * m->mixing.dim);
  for (int e = 0; e < m->mixing.n_spreads; e++)
    if (m->mixing.spread_coef[e] == k)
      row[m->mixing.spread_dim[e]] += spreads_of(m, at)[e];
}

/* Makes row n of `basis` a unit vector orthogonal to the rows before it. Returns the length that it
   had once orthogonal, or 0 if they span it. */
static double orthonormalise(double *basis, int n, int dim) {
  double *row = basis + (size_t)n * dim;
  const double before = inner_product(row, row, dim);
  for (const double *other = basis; other < row; other += dim) {
    const double overlap = inner_product(other, row, dim);
    for (int d = 0; d < dim; d++)
      row[d] -= overlap * other[d];
  }
  const double length = sqrt(inner_product(row, row, dim));
  if (!(length * length > 1e-16 * before))
    return 0;
  for (int d = 0; d < dim; d++)
    row[d] /= length;
  return length;
}

/* Sets `direction` to the unit vector that moves coefficient k alone, and returns the rate at which
   its index then grows, or 0 if there is none. `basis` is scratch, [dim + 1][dim]. */
static double own_direction(const model *m, const lanes *at, int k, double *basis,
                            double *direction) {
  const int dim = m->mixing.dim;
  int n = 0;
  for (int other = 0; other < m->mixing.n_varying && n < dim; other++) {
    spread_row(m, at, other, basis + (size_t)n * dim);
    n += other != k && orthonormalise(basis, n, dim) > 0;
  }
  spread_row(m, at, k, basis + (size_t)n * dim);
  const double rate = orthonormalise(basis, n, dim);
  memcpy(direction, basis + (size_t)n * dim, sizeof(double) * dim);
  return rate;
}

/* Adds x x' to factor factor' by Givens rotations, which keep it upper triangular. x is spent. */
static void add_to_covariance(double *factor, double *x, int dim) {
  for (int axis = dim - 1; axis >= 0; axis--) {
    const double length = hypot(factor[axis * dim + axis], x[axis]);
    const double cosine = factor[axis * dim + axis] / length, sine = x[axis] / length;
    for (int d = 0; d <= axis; d++) {
      const double entry = factor[d * dim + axis];
      factor[d * dim + axis] = cosine * entry + sine * x[d];
      x[d] = cosine * x[d] - sine * entry;
    }
  }
}

/* Sets out[dim] to factor factor' row, and returns row' out. */
static double covariance_with(const double *factor, const double *row, int dim, double *out) {
  memset(out, 0, sizeof(double) * dim);
  for (int axis = 0; axis < dim; axis++) {
    double along = 0;
    for (int d = 0; d <= axis; d++)
      along += row[d] * factor[d * dim + axis];
    for (int d = 0; d <= axis; d++)
      out[d] += along * factor[d * dim + axis];
  }
  return inner_product(row, out, dim);
}

/* The model with every censored coefficient plain normal. `link` has room for its links. */
static model uncensored(const model *m, int *link) {
  model smooth = *m;
  for (int k = 0; k < m->mixing.n_varying; k++)
    link[k] = m->mixing.link[k] == LINK_CENSORED ? LINK_IDENTITY : m->mixing.link[k];
  smooth.mixing.link = link;
  return smooth;
}

/* Moves a mode that is below coefficient k's kink to the best point on the kink. Then stretches the
   approximation over the shelf, unless that holds less than about a thousandth of the posterior.
   Positions along the coefficient's own direction are standard normal under the prior, so the
   shelf's mass lies within about 1 below the lesser of the kink and 0. `scratch` is [dim + 3][dim].
 */
static void cover_shelf(const model *m, const lanes *at, int k, double *mode, double *factor,
                        double *scratch) {
  const int dim = m->mixing.dim;
  double *direction = scratch, *row = scratch + dim, *pull = row + dim;
  const double rate = own_direction(m, at, k, pull, direction);
  if (rate == 0)
    return;
  spread_row(m, at, k, row);
  const double index = at->slot[k] + inner_product(row, mode, dim);
  const double index_variance = covariance_with(factor, row, dim, pull);
  for (int d = 0; index < 0 && d < dim; d++)
    mode[d] -= pull[d] * index / index_variance;

  const double sd = sqrt(index_variance) / rate, height = fmax(index, 0) / rate;
  const double peak = inner_product(direction, mode, dim), kink = peak - height;
  if (0.5 * (pow(fmax(kink, 0), 2) - pow(height / sd, 2)) - log(sd) < -6)
    return;
  const double top = index < 0 ? fmin(kink + sd, 1) : peak + sd;
  const double half_width = (top - fmin(kink, 0) + 1) / 2;
  for (int d = 0; d < dim; d++) {
    mode[d] += (top - half_width - peak) * direction[d];
    direction[d] *= sqrt(fmax(half_width * half_width - sd * sd, 0));
  }
  add_to_covariance(factor, direction, dim);
}

#endif

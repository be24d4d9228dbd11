#include "optim/ball.h"
#include "optim/dense.h"

#include <math.h>

/* Negative eigenvalues below this share of the largest count as flat: following them would only
   move the estimates along a direction that the data do not determine. */
static const double FLAT = 1e-7;
static const double SLACK = 0.1;
enum { MAX_FACTORISATIONS = 100 };

/* The shift that solves the problem lies in [low, high]. */
typedef struct {
  double low, high, flat;
} bracket;

static bool shifted_step(const ball_work *work, const double *b, const double *g, double shift,
                         double *step) {
  if (!dense_factor(work->n, b, shift, work->factor))
    return false;
  dense_copy(work->n, g, step);
  dense_solve(work->n, work->factor, step);
  return dense_finite(work->n, step);
}

static void convex_step(const ball_work *work, const double *b, const double *g, double *step) {
  double shift = fmax(1e-6 * dense_bound(work->n, b), 1e-12);
  for (int i = 0; i < MAX_FACTORISATIONS && !dense_factor(work->n, b, shift, work->factor); i++)
    shift *= 4;
  /* Doubling keeps the smallest eigenvalue away from zero. */
  if (!shifted_step(work, b, g, 2 * shift, step))
    dense_zero(work->n, step);
}

/* Inverse iteration for the eigenvector z of the smallest eigenvalue; returns z'Bz. */
static double lowest_curvature(const ball_work *work, const double *b, double *z) {
  const int n = work->n;
  for (int i = 0; i < n; i++)
    z[i] = cos(2.4 * i) + 0.3;
  for (int i = 0; i < 6; i++) {
    dense_solve(n, work->factor, z);
    dense_scale(n, 1 / dense_norm(n, z), z);
  }
  return dense_quadratic(n, b, z);
}

/* The hard case: the gradient has almost no part along the direction of negative curvature, so no
   shift reaches the boundary. Completes the step along that direction if this is nearly optimal. */
static bool complete_short_step(const ball_work *work, const double *b, const double *g,
                                double shift, double radius, bracket *range, double *step) {
  const int n = work->n;
  double *z = work->spare;
  const double curvature = lowest_curvature(work, b, z);
  range->low = fmax(range->low, -curvature);
  if (!(curvature < 0))
    return false;
  const double along = dense_dot(n, step, z), room = radius * radius - dense_dot(n, step, step);
  const double move = room / (along + copysign(sqrt(along * along + room), along));
  if (move * move * (curvature + shift) > SLACK * (dense_dot(n, g, step) + shift * radius * radius))
    return false;
  if (-curvature > range->flat)
    dense_add(n, move, z, step);
  return true;
}

/* Newton's method on 1 / |s(shift)| = 1 / radius, which is nearly linear. */
static double next_shift(const ball_work *work, const double *step, double shift, double radius) {
  const int n = work->n;
  const double length = dense_norm(n, step);
  dense_copy(n, step, work->spare);
  dense_solve(n, work->factor, work->spare);
  return shift + length * length / dense_dot(n, step, work->spare) * (length - radius) / radius;
}

static void boundary_step(const ball_work *work, const double *b, const double *g, double radius,
                          double shift, double *step) {
  const int n = work->n;
  const double bound = dense_bound(n, b), slope = dense_norm(n, g) / radius;
  bracket range = {fmax(0, slope - bound), 1.01 * (slope + bound), FLAT * bound};
  for (int i = 0; i < n; i++)
    range.low = fmax(range.low, -b[cell(n, i, i)]);
  dense_zero(n, step);
  for (int i = 0; i < MAX_FACTORISATIONS && range.high - range.low > 1e-14 * range.high; i++) {
    if (!(shift > range.low && shift < range.high))
      shift = fmax(sqrt(range.low * range.high), range.low + 0.01 * (range.high - range.low));
    if (!shifted_step(work, b, g, shift, work->trial)) {
      range.low = shift;
      continue;
    }
    const double length = dense_norm(n, work->trial);
    if (length > (1 + SLACK) * radius) {
      range.low = shift;
    } else {
      range.high = shift;
      dense_copy(n, work->trial, step);
      if (length >= (1 - SLACK) * radius ||
          complete_short_step(work, b, g, shift, radius, &range, step))
        return;
    }
    shift = next_shift(work, work->trial, shift, radius);
  }
}

void ball_maximize(const ball_work *work, const double *b, const double *g, double radius,
                   double reach, double *step) {
  const bool concave = shifted_step(work, b, g, 0, step);
  if (concave && dense_norm(work->n, step) <= fmax(reach, (1 + SLACK) * radius))
    return;
  if (isinf(radius))
    convex_step(work, b, g, step);
  else
    boundary_step(work, b, g, radius, concave ? next_shift(work, step, 0, radius) : 0, step);
}

bool ball_is_saddle(const ball_work *work, const double *b) {
  const double bound = dense_bound(work->n, b);
  return bound > 0 && !dense_factor(work->n, b, 2 * FLAT * bound, work->factor);
}

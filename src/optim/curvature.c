#include "optim/curvature.h"
#include "optim/dense.h"

#include <math.h>

/* Column j by a one-sided difference, to whichever side is within the bounds and finite. */
static void difference_column(optim_run *run, int j, double *column) {
  const optim_problem *problem = run->problem;
  const optim_point *centre = run->current;
  const double theta = centre->theta[j], width = 1e-6 * fmax(fabs(theta), problem->scale[j]);
  dense_zero(run->n, column);
  dense_copy(run->n, centre->theta, run->probe->theta);
  for (int side = 1; side >= -1; side -= 2) {
    const double moved = theta + side * width;
    run->probe->theta[j] = moved;
    if (moved < problem->lower[j] || moved > problem->upper[j] ||
        !run_evaluate(run, run->probe, WANT_GRADIENT, centre->n_draws))
      continue;
    for (int i = 0; i < run->n; i++)
      column[i] =
          (centre->gradient[i] - run->probe->gradient[i]) * problem->scale[j] / (moved - theta);
    return;
  }
}

void curvature_exact(optim_run *run) {
  const int n = run->n;
  double *b = run->curvature;
  if (run->current->want & WANT_HESSIAN) {
    dense_copy(square(n), run->current->hessian, b);
    dense_scale(square(n), -1, b);
    return;
  }
  for (int j = 0; j < n; j++)
    difference_column(run, j, b + cell(n, 0, j));
  for (int j = 0; j < n; j++)
    for (int i = 0; i < j; i++)
      b[cell(n, i, j)] = b[cell(n, j, i)] = (b[cell(n, i, j)] + b[cell(n, j, i)]) / 2;
}

void curvature_first(optim_run *run, optim_first kind) {
  const optim_point *point = run->current;
  if (kind == FIRST_IDENTITY || !(point->want & WANT_BHHH)) {
    dense_identity(run->n, run->problem->n_obs, run->curvature);
    return;
  }
  dense_copy(square(run->n), point->bhhh, run->curvature);
  if (kind == FIRST_BHHH2)
    dense_add_outer(run->n, -1 / run->problem->n_units, point->gradient, point->gradient,
                    run->curvature);
}

/* The last step s, the fall y of the gradient along it, and Bs. */
typedef struct {
  const double *y, *bs;
  double sy, sbs;
} secant;

static secant last_secant(optim_run *run, bool resize) {
  const int n = run->n;
  double *s = run->step, *y = run->work, *bs = run->more_work;
  for (int i = 0; i < n; i++) {
    s[i] = (run->current->theta[i] - run->trial->theta[i]) / run->problem->scale[i];
    y[i] = run->trial->gradient[i] - run->current->gradient[i];
  }
  const double size = resize ? dense_dot(n, s, y) / dense_quadratic(n, run->curvature, s) : 0;
  if (size > 0 && isfinite(size))
    dense_scale(square(n), size, run->curvature);
  dense_times(n, run->curvature, s, bs);
  const double sy = dense_dot(n, s, y), sbs = dense_dot(n, s, bs);
  if (sy <= 0 && sbs > 0) {
    /* Powell's damping keeps B positive definite where the function is not concave. */
    const double share = 0.8 * sbs / (sbs - sy);
    for (int i = 0; i < n; i++)
      y[i] = share * y[i] + (1 - share) * bs[i];
  }
  return (secant){.y = y, .bs = bs, .sy = dense_dot(n, s, y), .sbs = sbs};
}

static bool is_usable(int n, const secant *pair) {
  return pair->sy > 0 && pair->sbs > 0 && isfinite(1 / pair->sbs) &&
         isfinite(dense_dot(n, pair->y, pair->y) / pair->sy * (1 + pair->sbs / pair->sy));
}

void curvature_bfgs(optim_run *run, bool resize) {
  const secant pair = last_secant(run, resize);
  if (!is_usable(run->n, &pair))
    return;
  dense_add_outer(run->n, -1 / pair.sbs, pair.bs, pair.bs, run->curvature);
  dense_add_outer(run->n, 1 / pair.sy, pair.y, pair.y, run->curvature);
}

/* B = (I - ys'/s'y) B (I - sy'/s'y) + yy'/s'y */
void curvature_dfp(optim_run *run, bool resize) {
  const secant pair = last_secant(run, resize);
  if (!is_usable(run->n, &pair))
    return;
  dense_add_outer(run->n, -1 / pair.sy, pair.y, pair.bs, run->curvature);
  dense_add_outer(run->n, -1 / pair.sy, pair.bs, pair.y, run->curvature);
  dense_add_outer(run->n, (1 + pair.sbs / pair.sy) / pair.sy, pair.y, pair.y, run->curvature);
}

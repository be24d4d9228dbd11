#include "optim/run.h"
#include "optim/dense.h"

#include <float.h>
#include <math.h>

/* Short steps, or a small gradient in the metric of a poor model, also occur far from any
   stationary point. No run converges with a larger relative gradient unless `tol` allows it. */
static const double NEARLY_STATIONARY = 1e-3;

static double *new_doubles(const optim_problem *problem, size_t count) {
  return problem->allocate(count, sizeof(double));
}

void run_init(optim_run *run, const optim_problem *problem, const optim_control *control) {
  const int n = problem->n;
  *run = (optim_run){.problem = problem,
                     .control = control,
                     .n = n,
                     .current = &run->points[0],
                     .trial = &run->points[1],
                     .best = &run->points[2],
                     .probe = &run->points[3],
                     .region = region_new(problem),
                     .curvature = new_doubles(problem, square(n)),
                     .step = new_doubles(problem, n),
                     .work = new_doubles(problem, n),
                     .more_work = new_doubles(problem, n),
                     .change = INFINITY};
  for (int slot = 0; slot < OPTIM_SLOTS; slot++)
    run->points[slot] = (optim_point){
        .slot = slot, .theta = new_doubles(problem, n), .gradient = new_doubles(problem, n)};
}

static bool rescale_matrix(const optim_run *run, double *matrix) {
  const double *scale = run->problem->scale;
  for (int j = 0; j < run->n; j++)
    for (int i = 0; i < run->n; i++)
      matrix[cell(run->n, i, j)] *= scale[i] * scale[j];
  return dense_finite(square(run->n), matrix);
}

static bool rescale(const optim_run *run, optim_point *point) {
  if (point->want & WANT_GRADIENT) {
    for (int i = 0; i < run->n; i++)
      point->gradient[i] *= run->problem->scale[i];
    if (!dense_finite(run->n, point->gradient))
      return false;
  }
  return (!(point->want & WANT_HESSIAN) || rescale_matrix(run, point->hessian)) &&
         (!(point->want & WANT_BHHH) || rescale_matrix(run, point->bhhh));
}

bool run_evaluate(const optim_run *run, optim_point *point, int want, int n_draws) {
  const optim_problem *problem = run->problem;
  if ((want & WANT_HESSIAN) && !point->hessian)
    point->hessian = new_doubles(problem, square(run->n));
  if ((want & WANT_BHHH) && !point->bhhh)
    point->bhhh = new_doubles(problem, square(run->n));
  point->want = want;
  point->n_draws = n_draws;
  point->value = NAN;
  if (dense_finite(run->n, point->theta))
    problem->evaluate(problem->context, point);
  if (!(point->variance > 0 && isfinite(point->variance)))
    point->variance = 0;
  if (isfinite(point->value) && rescale(run, point))
    return true;
  point->value = -INFINITY;
  return false;
}

bool run_try(optim_run *run, double multiple, int want, int n_draws) {
  region_move(&run->region, run->current->theta, multiple, run->step, run->trial->theta);
  return run_evaluate(run, run->trial, want, n_draws);
}

/* max |g_i| max(|x_i|, 1), of the projected gradient */
static double weighted_gradient(const optim_run *run) {
  double largest = 0;
  for (int i = 0; i < run->n; i++) {
    const double size = fmax(fabs(run->current->theta[i]) / run->problem->scale[i], 1);
    largest = fmax(largest, fabs(run->region.ascent[i]) * size);
  }
  return largest;
}

void run_centre(optim_run *run) {
  region_centre(&run->region, run->current->theta, run->current->gradient);
  /* Dennis and Schnabel divide by |value|. The cap stops a very poor value, or a large constant,
     from making the gradient look small. */
  const double size = fmax(fmin(fabs(run->current->value), run->problem->n_obs), 1);
  run->relative_gradient = weighted_gradient(run) / size;
}

void run_accept(optim_run *run) {
  for (int i = 0; i < run->n; i++)
    run->work[i] = run->trial->theta[i] - run->current->theta[i];
  run->change = dense_norm(run->n, run->work) / sqrt(run->n);
  optim_point *previous = run->current;
  run->current = run->trial;
  run->trial = previous;
  run_centre(run);
}

bool run_revisit(optim_run *run, int want, int n_draws) {
  optim_point *revisited = run->probe;
  dense_copy(run->n, run->current->theta, revisited->theta);
  if (!run_evaluate(run, revisited, want, n_draws))
    return false;
  run->probe = run->current;
  run->current = revisited;
  run_centre(run);
  return true;
}

void run_report(const optim_run *run, bool moved) {
  const optim_iterate iterate = {.point = run->current,
                                 .relative_gradient = run->relative_gradient,
                                 .step = moved ? run->change : 0,
                                 .curvature = run->control->max_iter > 0 ? run->curvature : NULL};
  run->problem->report(run->problem->context, &iterate);
}

double run_rounding(const optim_run *run) {
  return (16 + sqrt(run->problem->n_obs)) * DBL_EPSILON * fabs(run->current->value);
}

/* g'B^-1 g over the feasible directions */
static double scaled_gradient(optim_run *run) {
  region_step(&run->region, run->curvature, INFINITY, INFINITY, run->step);
  return dense_dot(run->n, run->current->gradient, run->step);
}

bool run_meets_criterion(optim_run *run) {
  const double tol = run->control->tol;
  if (run->control->criterion == CRITERION_RELATIVE || run->relative_gradient == 0)
    return run->relative_gradient <= tol;
  if (run->relative_gradient > NEARLY_STATIONARY)
    return false;
  return (run->control->criterion == CRITERION_STEP ? run->change : scaled_gradient(run)) <= tol;
}

optim_status run_stalled(optim_run *run) {
  const double size = fmax(fabs(run->current->value), 1);
  const bool stationary = weighted_gradient(run) <= NEARLY_STATIONARY * size &&
                          scaled_gradient(run) <= 100 * fmax(run_rounding(run), DBL_EPSILON);
  return stationary ? STATUS_ROUNDING : STATUS_STALLED;
}

/* Line-search methods: the step is a multiple of B^-1 g (Train, 2009, chapter 8), or under
   constraints of the feasible step that the same model prefers. */
#include "optim/curvature.h"
#include "optim/dense.h"
#include "optim/methods.h"
#include "optim/search.h"

#include <math.h>

/* A run ends after this many iterations with neither a higher value nor a smaller gradient. */
enum { PATIENCE = 10, PATIENCE_FIXED = 50 };

typedef struct {
  double value, gradient;
  int idle;
} record;

static bool is_quasi_newton(const optim_run *run) {
  return run->control->method == METHOD_BFGS || run->control->method == METHOD_DFP;
}

static optim_first first_matrix(const optim_run *run) {
  switch (run->control->method) {
  case METHOD_BHHH:
    return FIRST_BHHH;
  case METHOD_BHHH2:
    return FIRST_BHHH2;
  default:
    return is_quasi_newton(run) && run->problem->has_bhhh ? run->control->first : FIRST_IDENTITY;
  }
}

static int wanted(const optim_run *run, bool at_start) {
  if (run->control->method == METHOD_NEWTON && run->problem->has_hessian)
    return WANT_GRADIENT | WANT_HESSIAN;
  const bool scores = first_matrix(run) != FIRST_IDENTITY && (at_start || !is_quasi_newton(run));
  return scores ? WANT_GRADIENT | WANT_BHHH : WANT_GRADIENT;
}

static void set_matrix(optim_run *run) {
  if (run->control->method == METHOD_NEWTON)
    curvature_exact(run);
  else if (run->iteration == 0 || !is_quasi_newton(run))
    curvature_first(run, first_matrix(run));
  else if (run->control->method == METHOD_BFGS)
    curvature_bfgs(run, false);
  else
    curvature_dfp(run, false);
}

static bool search(optim_run *run) {
  region_step(&run->region, run->curvature, INFINITY, INFINITY, run->step);
  return dense_dot(run->n, run->current->gradient, run->step) > 0 &&
         search_along(run, wanted(run, false));
}

/* After run_accept(): keeps the point just left if it was the best, which saves evaluating it
   again should the run never come back up. */
static void keep_best(optim_run *run, record *best) {
  const double value = run->current->value, rounding = run_rounding(run);
  if (run->trial->value == best->value && value < best->value) {
    optim_point *spare = run->best;
    run->best = run->trial;
    run->trial = spare;
  }
  const bool progress = value > best->value + rounding || (value >= best->value - rounding &&
                                                           run->relative_gradient < best->gradient);
  best->idle = progress ? 0 : best->idle + 1;
  best->value = fmax(best->value, value);
  if (progress)
    best->gradient = run->relative_gradient;
}

static bool is_below(const optim_run *run, const record *best) {
  return run->current->value < best->value - 1e-9 * (1 + fabs(best->value));
}

static optim_status climb(optim_run *run, record *best) {
  const int patience = run->control->search == SEARCH_FIXED ? PATIENCE_FIXED : PATIENCE;
  for (;;) {
    if (run_meets_criterion(run))
      return STATUS_CONVERGED;
    if (run->iteration >= run->control->max_iter)
      return STATUS_ITERATIONS;
    if (best->idle >= patience)
      return run_stalled(run);
    if (!search(run)) {
      /* A singular or worn matrix can point nowhere useful where the gradient still does. */
      const optim_status verdict = run_stalled(run);
      curvature_first(run, FIRST_IDENTITY);
      if (verdict == STATUS_ROUNDING || !search(run))
        return verdict;
    }
    run_accept(run);
    run->iteration++;
    set_matrix(run);
    keep_best(run, best);
    run_report(run, true);
  }
}

optim_status line_maximize(optim_run *run) {
  if (!run_evaluate(run, run->current, wanted(run, true), run->problem->n_draws))
    return STATUS_BAD_START;
  run_centre(run);
  set_matrix(run);
  run_report(run, false);
  record best = {.value = run->current->value, .gradient = run->relative_gradient};
  const optim_status status = climb(run, &best);
  if (!is_below(run, &best))
    return status;
  run->current = run->best;
  return status == STATUS_ITERATIONS ? status : STATUS_DIVERGED;
}

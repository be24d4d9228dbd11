#include "optim/dense.h"
#include "optim/methods.h"

#include <math.h>

/* With no iteration allowed or no parameter to move, the start is the answer, feasible or not. */
static optim_status evaluate_only(optim_run *run) {
  run->relative_gradient = NAN;
  if (run_evaluate(run, run->current, WANT_GRADIENT, run->problem->n_draws))
    run_centre(run);
  run_report(run, false);
  return run->relative_gradient <= run->control->tol ? STATUS_CONVERGED : STATUS_ITERATIONS;
}

optim_result optim_maximize(const optim_problem *problem, const optim_control *control,
                            const double *start) {
  optim_run *run = problem->allocate(1, sizeof *run);
  run_init(run, problem, control);
  dense_copy(problem->n, start, run->current->theta);
  optim_result result = {.hessian = control->hessian};
  if (control->max_iter == 0 || problem->n == 0)
    result.status = evaluate_only(run);
  else if (!region_enter(&run->region, run->current->theta))
    result.status = STATUS_INFEASIBLE;
  else if (control->method <= METHOD_BTR)
    result.status = trust_maximize(run, &result.hessian);
  else
    result.status = line_maximize(run);
  if (result.status != STATUS_INFEASIBLE && run->current->n_draws != problem->n_draws)
    run_evaluate(run, run->current, WANT_GRADIENT, problem->n_draws);
  result.point = run->current;
  result.curvature = run->iteration > 0 ? run->curvature : NULL;
  return result;
}

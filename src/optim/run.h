/* What all methods share: the points, the model of the curvature and the tests of convergence.
   Points hold theta itself, but derivatives with respect to theta / scale. */
#ifndef RUMFIT_OPTIM_RUN_H
#define RUMFIT_OPTIM_RUN_H

#include "optim/optim.h"
#include "optim/region.h"

typedef struct {
  const optim_problem *problem;
  const optim_control *control;
  int n, iteration;
  optim_point points[OPTIM_SLOTS];
  optim_point *current, *trial;
  optim_point *best;               /* a copy of the best iterate, where steps may go downhill */
  optim_point *probe;              /* for differences */
  region region;                   /* centred on the current point */
  double *curvature;               /* n x n: the model B of minus the Hessian */
  double *step, *work, *more_work; /* n each */
  double relative_gradient;
  double change; /* root mean square change of the parameters in the last accepted step */
} optim_run;

void run_init(optim_run *run, const optim_problem *problem, const optim_control *control);

/* Evaluates at point->theta. If anything wanted is not finite, the value becomes -Inf and the
   result is false. */
bool run_evaluate(const optim_run *run, optim_point *point, int want, int n_draws);

/* Evaluates the trial point: the current one plus a multiple of the step. */
bool run_try(optim_run *run, double multiple, int want, int n_draws);

/* Takes note of a newly evaluated current point. */
void run_centre(optim_run *run);

/* Makes the trial point current; the previous one becomes `trial`. */
void run_accept(optim_run *run);

/* Evaluates the current point in another way; false, with no change, if that fails. */
bool run_revisit(optim_run *run, int want, int n_draws);

void run_report(const optim_run *run, bool moved);

/* The size of the rounding error in the value. */
double run_rounding(const optim_run *run);

/* Whether the user's criterion holds. May overwrite the step. */
bool run_meets_criterion(optim_run *run);

/* The verdict on a run that can raise the value no further. Overwrites the step. */
optim_status run_stalled(optim_run *run);

#endif

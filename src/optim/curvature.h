/* The models of minus the Hessian at the current point. Each sets run->curvature. */
#ifndef RUMFIT_OPTIM_CURVATURE_H
#define RUMFIT_OPTIM_CURVATURE_H

#include "optim/run.h"

/* The point's own Hessian if it has one, or else differences of the gradient. */
void curvature_exact(optim_run *run);

/* The first matrix of a quasi-Newton method, and the only one of BHHH, BHHH-2 and steepest ascent.
   The identity stands for the mean over observations, and for BHHH where there are no scores. */
void curvature_first(optim_run *run, optim_first kind);

/* Updates after run_accept(). With `resize`, the matrix is first given the size of the curvature
   along the step, which suits a matrix that has only been guessed. */
void curvature_bfgs(optim_run *run, bool resize);
void curvature_dfp(optim_run *run, bool resize);

#endif

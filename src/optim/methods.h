/* The two families of methods. Each starts from run->current->theta, which is feasible, and leaves
   its answer in run->current. */
#ifndef RUMFIT_OPTIM_METHODS_H
#define RUMFIT_OPTIM_METHODS_H

#include "optim/run.h"

/* Sets `hessian` to the last model used. The answer may be on fewer than all the draws. */
optim_status trust_maximize(optim_run *run, optim_hessian *hessian);

optim_status line_maximize(optim_run *run);

#endif

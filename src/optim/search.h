/* The length of a step along run->step. */
#ifndef RUMFIT_OPTIM_SEARCH_H
#define RUMFIT_OPTIM_SEARCH_H

#include "optim/run.h"

/* Leaves the point found in run->trial, with the derivatives `want`; false if there is none. Only
   a fixed step can lower the value by more than rounding does. */
bool search_along(optim_run *run, int want);

#endif

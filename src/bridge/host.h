/* What R provides to the code below the bridge: memory, threads and room for results. */
#ifndef RUMFIT_BRIDGE_HOST_H
#define RUMFIT_BRIDGE_HOST_H

#include "bridge/field.h"
#include "pass/pass.h"

/* `settings` has `path` and `threads`. Its memory is R's, so an interrupt leaks nothing. */
host host_from(field settings);

/* Sets element i of `list` to zeros: a vector, or a matrix if `columns` is not negative. */
double *add_zeros(SEXP list, int i, int rows, int columns);

#endif

/* Point sets described in R. */
#ifndef RUMFIT_BRIDGE_FFI_DRAWS_H
#define RUMFIT_BRIDGE_FFI_DRAWS_H

#include "draws/points.h"

#include <Rinternals.h>

/* Reads the list made by point_spec() in R. The result's generator points into that list. */
point_spec point_spec_from(SEXP spec);

#endif

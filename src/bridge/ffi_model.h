/* The model that new_engine() describes in R. */
#ifndef RUMFIT_BRIDGE_FFI_MODEL_H
#define RUMFIT_BRIDGE_FFI_MODEL_H

#include "kernel/facts.h"

#include <Rinternals.h>

/* The result points into `engine`, which ffi_engine_limits() must have checked. */
model model_from(SEXP engine);

#endif

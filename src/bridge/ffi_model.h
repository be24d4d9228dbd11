/* The model that new_engine() describes in R. */
#ifndef RUMFIT_BRIDGE_FFI_MODEL_H
#define RUMFIT_BRIDGE_FFI_MODEL_H

#include "bridge/field.h"
#include "kernel/facts.h"

/* The result points into `engine`, which must have its `limits` from ffi_engine_limits(). */
model model_from(field engine);

#endif

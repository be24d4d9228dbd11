/* Point sets described in R. */
#ifndef RUMFIT_BRIDGE_FFI_DRAWS_H
#define RUMFIT_BRIDGE_FFI_DRAWS_H

#include "bridge/field.h"
#include "draws/points.h"

/* Reads the list made by point_spec() in R. The result's generator points into that list. */
point_spec point_spec_from(field list);

#endif

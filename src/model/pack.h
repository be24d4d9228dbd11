/* Preparing data for the likelihood. */
#ifndef RUMFIT_MODEL_PACK_H
#define RUMFIT_MODEL_PACK_H

#include "model/model.h"

size_t packed_size(const model *m);

/* Fills x as utility_spec describes it. row[i] is where row i lies in each column, from 1. */
void pack_columns(const model *m, const double *const *column, const int *row, int threads,
                  double *x);

/* `count` and `most` are room for a number per group of the nest graph. */
size_limits measure_limits(const model *m, int *count, int *most);

#endif

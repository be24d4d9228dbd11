/* Point sets in the open unit cube, behind one interface. */
#ifndef RUMFIT_DRAWS_POINTS_H
#define RUMFIT_DRAWS_POINTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* In the order of `point_types` in R. */
typedef enum {
  POINTS_MC,
  POINTS_MLHS,
  POINTS_HALTON,
  POINTS_HALTON_SHIFT,
  POINTS_HALTON_FL,
  POINTS_SOBOL,
  POINTS_FAURE,
  POINTS_LATTICE
} point_type;

typedef struct {
  point_type type;
  int n, dim;
  uint64_t seed;
  bool randomize;
  const int *generator; /* [dim] the generating vector of a lattice; copied by points_new() */
} point_spec;

/* Read-only once made, so threads may share it. */
typedef struct point_set point_set;

/* NULL when memory runs out. */
point_set *points_new(const point_spec *spec);
void points_free(point_set *set);

/* Writes the first `count` <= n points of one randomisation: coordinate d of point r goes to
   out[d * stride + r], and lies in [2^-53, 1 - 2^-53] when randomised. Each pair of `stream`
   (a person) and `replicate` has its own independent randomisation. Allocates nothing. */
void points_fill(const point_set *set, uint64_t stream, uint32_t replicate, int count, double *out,
                 size_t stride);

#endif

/* Point sets in the open unit cube, behind one interface. */
#ifndef RUMFIT_DRAWS_POINTS_H
#define RUMFIT_DRAWS_POINTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The tapes of saved fits hold these numbers, so they never change. */
typedef enum { SHAPE_NORMAL, SHAPE_UNIFORM, SHAPE_TRIANGULAR } draw_shape;

typedef struct point_method point_method;

/* NULL for an unknown name. */
const point_method *point_method_named(const char *name);
bool points_are_independent(const point_method *method);
bool points_need_generator(const point_method *method);

/* What the tables can serve. R's own limits, in `point_sets`, are no higher. */
enum { MOST_POINTS = 1 << 24 };
int points_most_dim(const point_method *method);

typedef struct {
  const point_method *method;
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
int points_dim(const point_set *set);

/* Writes the first `count` <= n points of one randomisation: coordinate d of point r goes to
   out[d * stride + r], and lies in [2^-53, 1 - 2^-53] when randomised. Each pair of `stream`
   (a person) and `replicate` has its own independent randomisation. Allocates nothing. */
void points_fill(const point_set *set, uint64_t stream, uint32_t replicate, int count, double *out,
                 size_t stride);

#endif

/* What a point set provides to points.c, which works one coordinate at a time. */
#ifndef RUMFIT_DRAWS_COORDINATE_H
#define RUMFIT_DRAWS_COORDINATE_H

#include "draws/points.h"
#include "draws/random.h"

/* One coordinate of one randomisation. */
typedef struct {
  const point_spec *spec;
  const uint32_t *row; /* this coordinate's part of the set's table */
  int index;           /* from 0 */
  uint64_t stream;
  uint64_t key; /* of its own random bits */
} coordinate;

struct point_method {
  const char *name;
  bool independent, needs_generator;
  int most_dim; /* or 0 for any number */
  int row_length;
  /* Writes the table, [dim][row_length]. NULL when there is none. */
  void (*prepare)(const point_spec *spec, uint32_t *table);
  /* Writes the coordinate of the first `count` >= 1 points. */
  void (*fill)(const coordinate *c, int count, double *out);
};

extern const point_method mc_method, mlhs_method, halton_method, halton_shift_method,
    halton_fl_method, sobol_method, faure_method, lattice_method;

/* Undoes a rounding to 0 or 1, where the inverse normal is infinite. */
static inline double keep_inside(double u) {
  const double above = u > 0x1p-53 ? u : 0x1p-53;
  return above < 1 - 0x1p-53 ? above : 1 - 0x1p-53;
}

/* The smallest prime that is at least `from`. */
static inline uint32_t next_prime(uint32_t from) {
  for (uint32_t k = from > 2 ? from : 2;; k++) {
    uint32_t divisor = 2;
    while (divisor * divisor <= k && k % divisor != 0)
      divisor++;
    if (divisor * divisor > k)
      return k;
  }
}

#endif

/* Modified Latin hypercube sampling (Hess, Train and Polak, 2006): each coordinate is the grid
   (i + shift) / n in a random order. */
#include "draws/coordinate.h"

/* An inside-out Fisher-Yates shuffle. Values only move to later places, so the places from `count`
   on need no storage. */
static void fill(const coordinate *c, int count, double *out) {
  const int n = c->spec->n;
  const uint64_t key = c->key;
  const double shift = c->spec->randomize ? random_uniform(key, 0) : 0.5;
  out[0] = keep_inside(shift / n);
  for (int i = 1; i < n; i++) {
    const int place = random_below(key, i, i + 1);
    if (place < i && i < count)
      out[i] = out[place];
    if (place < count)
      out[place] = keep_inside((i + shift) / n);
  }
}

const point_method mlhs_method = {.name = "mlhs", .fill = fill};

/* Monte Carlo: independent uniforms. */
#include "draws/coordinate.h"

static void fill(const coordinate *c, int count, double *out) {
  const uint64_t key = c->key;
  for (int r = 0; r < count; r++)
    out[r] = random_uniform(key, r);
}

const point_method mc_method = {.extensible = true, .fill = fill};

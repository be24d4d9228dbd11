/* The inverse normal distribution function on vectors, to about 13 digits. */
#ifndef RUMFIT_DRAWS_NORMAL_H
#define RUMFIT_DRAWS_NORMAL_H

#include "draws/normal_table.h"
#include "simd/elementary.h"

#define DEGREE(table) ((int)(sizeof(table) / sizeof((table)[0])) - 1)

/* In place, for uniforms in [2^-53, 1 - 2^-53]. One draw in 2,000 needs the tail. */
INLINE void inverse_normal(block *b) {
  block w;
  vec ratio[VECS];
  BY_VEC(&w, -vec_log(4 * b->v[u] * (1 - b->v[u])));
  EACH_VEC (u)
    ratio[u] = split_polynomial(w.v[u] - 3.5, normal_centre, DEGREE(normal_centre), 4);
  if (!all_below(block_peak(&w), 7)) {
    EACH_VEC (u) {
      const vec tail =
          polynomial(vec_sqrt(vec_abs(w.v[u])) - 4.35, normal_tail, DEGREE(normal_tail));
      ratio[u] = CHOOSE(w.v[u] < splat(7), ratio[u], tail);
    }
  }
  EACH_VEC (u)
    b->v[u] = ratio[u] * (2 * b->v[u] - 1);
}

#define LOG_ROOT_2PI 0.918938533204672742

static inline double normal_cdf(double z) {
  return 0.5 * erfc(-z * 0.707106781186547524);
}
static inline double normal_density(double z) {
  return exp(-0.5 * z * z - LOG_ROOT_2PI);
}

#endif

/* The inverse normal distribution function on vectors, to about 13 digits. */
#ifndef RUMFIT_DRAWS_NORMAL_H
#define RUMFIT_DRAWS_NORMAL_H

#include "draws/normal_table.h"
#include "simd/elementary.h"

#define DEGREE(table) ((int)(sizeof(table) / sizeof((table)[0])) - 1)

enum { NORMALS_AT_ONCE = 8 };

/* By a polynomial in w = -log(4 u (1 - u)). One draw in 2,000 needs the tail. The logarithms of all
   blocks come first, so that the processor has short chains to overlap. */
static void normals_by_logs(block *b, int n) {
  block depth[NORMALS_AT_ONCE];
  for (int i = 0; i < n; i++)
    BY_VEC(depth + i, -vec_log(4 * b[i].v[u] * (1 - b[i].v[u])));
  for (const block *w = depth; w < depth + n; w++, b++) {
    block ratio;
    BY_VEC(&ratio, split_polynomial(w->v[u] - 3.5, normal_centre, DEGREE(normal_centre)));
    if (!all_below(block_peak(w), 7)) {
      EACH_VEC (u) {
        const vec tail =
            polynomial(vec_sqrt(vec_abs(w->v[u])) - 4.35, normal_tail, DEGREE(normal_tail));
        ratio.v[u] = CHOOSE(w->v[u] < splat(7), ratio.v[u], tail);
      }
    }
    BY_VEC(b, ratio.v[u] * (2 * b->v[u] - 1));
  }
}

#if LANES == 8
/* AVX-512 picks one of 16 numbers in a step, so each octave of min(u, 1 - u) can have a polynomial
   of its own, and no logarithm is needed. One draw in 65,000 lies beyond them. */
INLINE void normal_by_octaves(block *b) {
  enum { OCTAVES = 16, TERMS = sizeof normal_octaves / sizeof(double) / OCTAVES };
  block tail, x, z = {0};
  BY_VEC(&tail, vec_min(splat(0x1.fffffffffffffp-2), vec_min(b->v[u], 1 - b->v[u])));
  if (!all_below(-block_trough(&tail), -0x1p-17)) {
    normals_by_logs(b, 1);
    return;
  }
  BY_VEC(&x, _mm512_getmant_pd(tail.v[u], _MM_MANT_NORM_1_2, _MM_MANT_SIGN_zero) - 1.5);
  UNROLLED for (int k = TERMS - 1; k >= 0; k--) {
    const double *terms = normal_octaves + (size_t)k * OCTAVES;
    EACH_VEC (u) {
      const __m512i exponent = (__m512i)((vec_bits)tail.v[u] >> 52);
      const vec term = _mm512_permutex2var_pd(vec_load(terms), exponent, vec_load(terms + LANES));
      z.v[u] = k == TERMS - 1 ? term : z.v[u] * x.v[u] + term;
    }
  }
  BY_VEC(b, CHOOSE(b->v[u] < splat(0.5), z.v[u], -z.v[u]));
}
#endif

/* In place, for `n` <= NORMALS_AT_ONCE blocks of uniforms in [2^-53, 1 - 2^-53]. */
INLINE void inverse_normals(block *b, int n) {
#if LANES == 8
  for (int i = 0; i < n; i++)
    normal_by_octaves(b + i);
#else
  normals_by_logs(b, n);
#endif
}

#define LOG_ROOT_2PI 0.918938533204672742

static inline double normal_cdf(double z) {
  return 0.5 * erfc(-z * 0.707106781186547524);
}
static inline double normal_density(double z) {
  return exp(-0.5 * z * z - LOG_ROOT_2PI);
}

#endif

/* Monte Carlo: independent uniforms. Each 64 random bits give two, on a grid of 2^32 cell centres.
 */
#include "draws/coordinate.h"
#include "simd/cpu.h"

static double cell_centre(uint32_t bits) {
  return (bits + 0.5) * 0x1p-32;
}

static void fill_from(uint64_t key, int first, int count, double *out) {
  for (int r = first; r < count; r += 2) {
    const uint64_t bits = random_bits(key, r / 2);
    out[r] = cell_centre((uint32_t)bits);
    if (r + 1 < count)
      out[r + 1] = cell_centre(bits >> 32);
  }
}

#ifdef WIDE_VECTORS
#include <immintrin.h>

typedef uint64_t words __attribute__((vector_size(64)));

/* The same numbers, sixteen at a time; returns how many it wrote. Narrower vectors have no 64-bit
   multiplication. */
__attribute__((target("avx512f,avx512dq"))) static int fill_wide(uint64_t key, int count,
                                                                 double *out) {
  words state = key + (words){1, 2, 3, 4, 5, 6, 7, 8} * RANDOM_STEP;
  int r = 0;
  for (; r + 16 <= count; r += 16, state += 8 * RANDOM_STEP) {
    words bits = state;
    RANDOM_MIX(bits);
    const __m512d low = _mm512_cvtepu32_pd(_mm512_castsi512_si256((__m512i)bits));
    const __m512d high = _mm512_cvtepu32_pd(_mm512_extracti64x4_epi64((__m512i)bits, 1));
    _mm512_storeu_pd(out + r, low * 0x1p-32 + 0x1p-33);
    _mm512_storeu_pd(out + r + 8, high * 0x1p-32 + 0x1p-33);
  }
  return r;
}
#endif

/* A row holds the processor's vector level. */
static void prepare(const point_spec *spec, uint32_t *table) {
  for (int d = 0; d < spec->dim; d++)
    table[d] = cpu_simd_level();
}

static void fill(const coordinate *c, int count, double *out) {
  int done = 0;
#ifdef WIDE_VECTORS
  if (c->row[0] == SIMD_AVX512)
    done = fill_wide(c->key, count, out);
#endif
  fill_from(c->key, done, count, out);
}

const point_method mc_method = {
    .name = "mc", .independent = true, .row_length = 1, .prepare = prepare, .fill = fill};

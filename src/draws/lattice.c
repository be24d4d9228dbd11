/* Rank-1 lattices: point r is r z / n modulo 1. Randomised, it is shifted modulo 1 and then folded
   by the baker's transformation u -> 1 - |2 u - 1|. */
#include "draws/coordinate.h"

/* A row holds a component of z. */
static void prepare(const point_spec *spec, uint32_t *table) {
  for (int d = 0; d < spec->dim; d++)
    table[d] = (uint32_t)spec->generator[d] % (uint32_t)spec->n;
}

static void fill_plain(uint64_t z, uint64_t n, int count, double *out) {
  for (int r = 0; r < count; r++)
    out[r] = (double)(r * z % n) / (double)n;
}

/* In units of 2^-64, where overflow is the reduction modulo 1. */
static void fill_folded(uint64_t z, uint64_t n, uint64_t shift, int count, double *out) {
  const uint64_t step = ((z << 32) / n << 32) + ((z << 32) % n << 32) / n;
  uint64_t u = shift;
  for (int r = 0; r < count; r++, u += step) {
    const uint64_t folded = (u << 1) ^ -(u >> 63);
    out[r] = (double)(int64_t)(folded >> 11 | 1) * 0x1p-53;
  }
}

static void fill(const coordinate *c, int count, double *out) {
  if (c->spec->randomize)
    fill_folded(c->row[0], c->spec->n, random_bits(c->key, 0), count, out);
  else
    fill_plain(c->row[0], c->spec->n, count, out);
}

const point_method lattice_method = {
    .name = "lattice", .needs_generator = true, .row_length = 1, .prepare = prepare, .fill = fill};

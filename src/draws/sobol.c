/* Sobol' points in natural order, with a left matrix scramble and a digital shift. Point r is the
   exclusive or of the shift and of the columns that the bits of r select. Digits are kept as the
   mantissa of a double in [1, 2), so one subtraction turns them into a coordinate. */
#include "draws/coordinate.h"
#include "draws/sobol_table.h"
#include "simd/vec.h"

enum { COLUMNS = 31, DIGITS = 52, RUN_BITS = 4, RUN = 1 << RUN_BITS, RUN_VECS = RUN / LANES };

#define BITS_OF_ONE UINT64_C(0x3ff0000000000000)

/* Extends the initial direction numbers m[0], ..., m[degree - 1] by the polynomial's recurrence. */
static void extend_directions(uint32_t polynomial, int degree, uint32_t *m) {
  for (int k = degree; k < COLUMNS; k++) {
    m[k] = m[k - degree];
    for (int lag = 1; lag <= degree; lag++)
      if (polynomial >> (degree - lag) & 1)
        m[k] ^= m[k - lag] << lag;
  }
}

/* A row holds the direction numbers: column k of the generator matrix is m[k] / 2^(k + 1). */
static void prepare(const point_spec *spec, uint32_t *table) {
  const uint16_t *entry = sobol_table;
  for (int d = 0; d < spec->dim; d++) {
    uint32_t *m = table + (size_t)d * COLUMNS;
    for (int k = 0; k < COLUMNS; k++)
      m[k] = 1;
    if (d == 0)
      continue;
    const uint32_t polynomial = *entry++;
    const int degree = 31 - __builtin_clz(polynomial);
    for (int k = 0; k < degree; k++)
      m[k] = *entry++;
    extend_directions(polynomial, degree, m);
  }
}

/* The first columns of L C, with L random, lower triangular and of unit diagonal. The generator
   matrix C is upper triangular, so they need only as many columns of L. */
static void scramble(const coordinate *c, int n_columns, uint64_t *column) {
  uint64_t left[COLUMNS];
  for (int k = 0; k < n_columns; k++) {
    const uint64_t below = c->spec->randomize ? random_bits(c->key, k + 1) : 0;
    left[k] = (below | UINT64_C(1) << 63) >> (64 - DIGITS + k);
    uint64_t sum = 0;
    for (uint32_t bits = c->row[k]; bits; bits &= bits - 1)
      sum ^= left[k - __builtin_ctz(bits)];
    column[k] = sum;
  }
}

/* The first RUN points, by doubling: x[r + 2^k] = x[r] ^ column[k]. */
static void first_run(uint64_t shift, const uint64_t *column, uint64_t *x) {
  x[0] = shift;
  UNROLLED for (int k = 0; k < RUN_BITS; k++) {
    UNROLLED for (int r = 0; r < 1 << k; r++) {
      x[r + (1 << k)] = x[r] ^ column[k];
    }
  }
}

/* Every run is the first one, which stays in registers, moved by the later columns. */
static void fill(const coordinate *c, int count, double *out) {
  const bool randomize = c->spec->randomize;
  uint64_t column[COLUMNS + 1] = {0}, first[RUN];
  const int n_columns = 32 - __builtin_clz((uint32_t)(count - 1) | 1);
  scramble(c, n_columns, column);
  first_run(BITS_OF_ONE | (randomize ? random_bits(c->key, 0) >> (64 - DIGITS) : 0), column, first);

  /* Counting up to a run whose lowest set bit is k flips the bits 0 to k. */
  uint64_t *flip = column + RUN_BITS;
  for (int k = 1; k < n_columns - RUN_BITS; k++)
    flip[k] ^= flip[k - 1];

  /* Half of the last digit keeps randomised points off 0. */
  const double origin = randomize ? 1 - 0x1p-53 : 1;
  vec_bits run[RUN_VECS];
  memcpy(run, first, sizeof run);
  uint64_t move = 0;
  for (int i = 1; i <= count / RUN; i++, out += RUN) {
    UNROLLED for (size_t v = 0; v < RUN_VECS; v++) {
      vec_store(out + v * LANES, (vec)(run[v] ^ move) - origin);
    }
    move ^= flip[__builtin_ctz(i)];
  }
  for (int r = 0; r < count % RUN; r++) {
    const uint64_t bits = first[r] ^ move;
    memcpy(out + r, &bits, sizeof bits);
    out[r] -= origin;
  }
}

const point_method sobol_method = {
    .extensible = true, .row_length = COLUMNS, .prepare = prepare, .fill = fill};

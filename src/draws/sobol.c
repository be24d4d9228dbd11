/* Sobol' points in natural order, with a left matrix scramble and a digital shift. Point r is the
   exclusive or of the shift and of the columns that the bits of r select. Digits are kept as the
   mantissa of a double in [1, 2), so one subtraction turns them into a coordinate. */
#include "draws/coordinate.h"
#include "draws/sobol_table.h"
#include "simd/vec.h"

/* The columns serve up to 2^24 points. */
enum { COLUMNS = 25, DIGITS = 52, RUN_BITS = 4, RUN = 1 << RUN_BITS, RUN_VECS = RUN / LANES };

_Static_assert(LANES == 2, "first_run() starts from a pair of points");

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

/* Column k of L C, with L random, lower triangular and of unit diagonal. The generator matrix C is
   upper triangular, so this needs the columns of L up to k, which are made here in turn. */
INLINE uint64_t next_column(const coordinate *c, int k, uint64_t *left) {
  const uint64_t below = c->spec->randomize ? random_bits(c->key, k + 1) : 0;
  uint64_t column = left[k] = (below | UINT64_C(1) << 63) >> (64 - DIGITS + k);
  UNROLLED for (int j = 1; j <= k; j++) {
    column ^= left[k - j] & -(uint64_t)(c->row[k] >> j & 1);
  }
  return column;
}

/* The first RUN points, by doubling: x[r + 2^k] = x[r] ^ column k. */
INLINE void first_run(const coordinate *c, uint64_t *left, vec_bits *run) {
  const uint64_t shift = c->spec->randomize ? random_bits(c->key, 0) >> (64 - DIGITS) : 0;
  run[0] = (vec_bits){0, next_column(c, 0, left)} ^ (BITS_OF_ONE | shift);
  UNROLLED for (int k = 1; k < RUN_BITS; k++) {
    const uint64_t column = next_column(c, k, left);
    const int n_made = 1 << (k - 1);
    UNROLLED for (int v = 0; v < n_made; v++) {
      run[n_made + v] = run[v] ^ column;
    }
  }
}

/* Counting up to a run whose lowest set bit is k flips the bits 0 to k, which moves every point by
   flip[k]. The last run is followed by a move that is not used. */
INLINE void make_flips(const coordinate *c, int count, uint64_t *left, uint64_t *flip) {
  uint64_t move = 0;
  UNROLLED for (int k = RUN_BITS; k < COLUMNS; k++) {
    if (count <= 1 << k) {
      flip[k - RUN_BITS] = 0;
      return;
    }
    flip[k - RUN_BITS] = move ^= next_column(c, k, left);
  }
}

INLINE void write_run(const vec_bits *run, uint64_t move, double origin, double *out) {
  UNROLLED for (size_t v = 0; v < RUN_VECS; v++) {
    vec_store(out + v * LANES, (vec)(run[v] ^ move) - origin);
  }
}

/* Every run is the first one, which stays in registers, moved by the later columns. */
static void fill(const coordinate *c, int count, double *out) {
  uint64_t left[COLUMNS], flip[COLUMNS], move = 0;
  vec_bits run[RUN_VECS];
  first_run(c, left, run);
  make_flips(c, count, left, flip);

  /* Half of the last digit keeps randomised points off 0. */
  const double origin = c->spec->randomize ? 1 - 0x1p-53 : 1;
  for (int i = 1; i <= count / RUN; i++, out += RUN) {
    write_run(run, move, origin, out);
    move ^= flip[__builtin_ctz(i)];
  }
  if (count % RUN > 0) {
    double last[RUN];
    write_run(run, move, origin, last);
    memcpy(out, last, sizeof *last * (count % RUN));
  }
}

const point_method sobol_method = {
    .name = "sobol", .most_dim = 1111, .row_length = COLUMNS, .prepare = prepare, .fill = fill};

/* Faure points in natural order, with a left matrix scramble and a digital shift. The base is the
   smallest prime that is at least the dimension, and the generator matrix of coordinate d is the
   d-th power of Pascal's. The digits worth 2^-30 or more are scrambled; one uniform shift stands
   for the rest. */
#include "draws/coordinate.h"

enum { MAX_DIGITS = 30, PACK = 4, MAX_PACKS = (MAX_DIGITS + PACK - 1) / PACK };

typedef int32_t pack __attribute__((vector_size(PACK * sizeof(int32_t))));

/* Digits times their place values, so that their sum is the numerator of a coordinate. */
typedef union {
  pack packs[MAX_PACKS];
  int32_t at[MAX_PACKS * PACK];
} digits;

typedef struct {
  int base, n_digits;
  int32_t denominator; /* base^n_digits <= 2^30 */
  digits place;
} radix;

/* A row holds the base. */
static void prepare(const point_spec *spec, uint32_t *table) {
  const uint32_t base = next_prime(spec->dim);
  for (int d = 0; d < spec->dim; d++)
    table[d] = base;
}

static radix radix_of(int base) {
  radix x = {.base = base, .denominator = 1};
  for (; (int64_t)x.denominator * base <= 1 << MAX_DIGITS; x.n_digits++)
    x.denominator *= base;
  for (int32_t i = x.n_digits - 1, place = 1; i >= 0; i--, place *= base)
    x.place.at[i] = place;
  return x;
}

/* An entry of the scrambling matrix L, which is lower triangular and has no 0 on its diagonal. */
static int left_entry(const coordinate *c, int base, int i, int j) {
  if (!c->spec->randomize || i < j)
    return i == j;
  const int diagonal = i == j;
  return diagonal + random_below(c->key, (uint64_t)(j + 1) * MAX_DIGITS + i, base - diagonal);
}

/* When the index counts up and carries k times, each of its digits 0 to k grows by 1 modulo the
   base. So the point moves by step[k], the sum of the columns 0 to k of L C. Only the steps
   that `count` points take are made. */
static void make_steps(const coordinate *c, const radix *x, int count, digits *step) {
  int left[MAX_DIGITS][MAX_DIGITS], pascal[MAX_DIGITS + 1] = {1}, sum[MAX_DIGITS] = {0};
  int64_t reach = 1;
  for (int k = 0; k < x->n_digits && reach < count; k++, reach *= x->base) {
    step[k] = (digits){0};
    for (int i = 0; i < x->n_digits; i++) {
      left[i][k] = left_entry(c, x->base, i, k);
      for (int j = 0; j <= k; j++)
        sum[i] += left[i][j] * pascal[j];
      sum[i] %= x->base;
      step[k].at[i] = sum[i] * x->place.at[i];
    }
    /* Column k of C holds choose(k, j) d^(k - j). */
    for (int j = k + 1; j >= 0; j--)
      pascal[j] = (c->index * pascal[j] + (j > 0 ? pascal[j - 1] : 0)) % x->base;
  }
}

/* Adds digit by digit, modulo the base. Returns the new numerator. */
static int32_t advance(digits *point, const digits *step, const digits *modulus, int n_packs) {
  pack total = {0};
  for (int p = 0; p < n_packs; p++) {
    const pack sum = point->packs[p] + step->packs[p];
    point->packs[p] = sum - (modulus->packs[p] & (sum >= modulus->packs[p]));
    total += point->packs[p];
  }
  return (total[0] + total[2]) + (total[1] + total[3]);
}

static void fill(const coordinate *c, int count, double *out) {
  const bool randomize = c->spec->randomize;
  const radix x = radix_of((int)c->row[0]);
  digits step[MAX_DIGITS], point = {0}, modulus = {0};
  make_steps(c, &x, count, step);
  int32_t numerator = 0;
  for (int i = 0; i < x.n_digits; i++) {
    modulus.at[i] = x.base * x.place.at[i];
    point.at[i] = randomize ? random_below(c->key, i, x.base) * x.place.at[i] : 0;
    numerator += point.at[i];
  }

  /* A shift of 22 bits keeps the numerator exact, and so the point inside its cell. */
  const double rest =
      randomize ? (random_below(random_bits(c->key, UINT32_MAX), 0, 1 << 22) + 0.5) * 0x1p-22 : 0;
  const int n_packs = (x.n_digits + PACK - 1) / PACK;
  int index[MAX_DIGITS] = {0};
  out[0] = (numerator + rest) / x.denominator;
  for (int r = 1; r < count; r++) {
    int carries = 0;
    while (++index[carries] == x.base)
      index[carries++] = 0;
    out[r] = (advance(&point, step + carries, &modulus, n_packs) + rest) / x.denominator;
  }
}

const point_method faure_method = {
    .name = "faure", .most_dim = 1000, .row_length = 1, .prepare = prepare, .fill = fill};

/* The Halton sequence and its two randomisations. Coordinate d of point i mirrors, about the radix
   point, the digits of i in the d-th prime base, each multiplied modulo the base. */
#include "draws/coordinate.h"
#include "draws/halton_table.h"

enum { MAX_DIGITS = 52 };

/* A coordinate is held exactly, as numerator / denominator. */
typedef struct {
  int base, multiplier, n_digits;
  int digit[MAX_DIGITS];      /* of the index, multiplied; the least significant first */
  int64_t weight[MAX_DIGITS]; /* of each digit in the numerator */
  int64_t denominator;        /* base^n_digits <= 2^52 */
} odometer;

/* A row holds the base and the number of its digits that a double can keep. */
static void prepare(const point_spec *spec, uint32_t *table) {
  uint32_t base = 1;
  for (int d = 0; d < spec->dim; d++) {
    base = next_prime(base + 1);
    uint32_t n_digits = 0;
    for (uint64_t room = UINT64_C(1) << MAX_DIGITS; room >= base; room /= base)
      n_digits++;
    *table++ = base;
    *table++ = n_digits;
  }
}

static void odometer_set(odometer *o, const coordinate *c, int multiplier, uint64_t index) {
  *o = (odometer){(int)c->row[0], multiplier, (int)c->row[1], .denominator = 1};
  for (int k = o->n_digits - 1; k >= 0; k--) {
    o->weight[k] = o->denominator;
    o->denominator *= o->base;
  }
  for (int k = 0; k < o->n_digits && index > 0; k++, index /= o->base)
    o->digit[k] = (int)(index % o->base) * multiplier % o->base;
}

/* Writes successive points, each moved by `shift` modulo 1. The base is prime, so a multiplied
   digit returns to 0 just when the plain one does, which is when it carries. */
static void odometer_run(odometer *o, double shift, int count, double *out) {
  const int base = o->base, multiplier = o->multiplier, n_digits = o->n_digits;
  const double denominator = (double)o->denominator;
  int64_t numerator = 0;
  for (int k = 0; k < n_digits; k++)
    numerator += o->digit[k] * o->weight[k];
  for (int r = 0; r < count; r++) {
    const double u = (double)numerator / denominator + shift;
    out[r] = keep_inside(u - (int)u);
    for (int k = 0; k < n_digits; k++) {
      const int change = o->digit[k] + multiplier < base ? multiplier : multiplier - base;
      numerator += change * o->weight[k];
      o->digit[k] += change;
      if (o->digit[k] != 0)
        break;
    }
  }
}

/* Stream s has the points s n + 1 to (s + 1) n. Only point 0, the origin, is skipped. */
static void fill_block(const coordinate *c, int count, double *out) {
  odometer o;
  odometer_set(&o, c, 1, c->stream * c->spec->n + 1);
  odometer_run(&o, 0, count, out);
}

static void fill_shifted(const coordinate *c, int count, double *out) {
  odometer o;
  odometer_set(&o, c, 1, 1);
  odometer_run(&o, c->spec->randomize ? random_uniform(c->key, 0) : 0, count, out);
}

/* A random start draws every digit of the first index; the shift stands for those beyond. */
static void fill_faure_lemieux(const coordinate *c, int count, double *out) {
  odometer o;
  double shift = 0;
  odometer_set(&o, c, halton_multipliers[c->index], 1);
  if (c->spec->randomize) {
    for (int k = 0; k < o.n_digits; k++)
      o.digit[k] = random_below(c->key, k, o.base);
    shift = random_uniform(c->key, MAX_DIGITS) / (double)o.denominator;
  }
  odometer_run(&o, shift, count, out);
}

const point_method halton_method = {
    .name = "halton", .row_length = 2, .prepare = prepare, .fill = fill_block};
const point_method halton_shift_method = {
    .name = "halton_shift", .row_length = 2, .prepare = prepare, .fill = fill_shifted};
const point_method halton_fl_method = {.name = "halton_fl",
                                       .most_dim =
                                           sizeof halton_multipliers / sizeof *halton_multipliers,
                                       .row_length = 2,
                                       .prepare = prepare,
                                       .fill = fill_faure_lemieux};

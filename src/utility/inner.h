/* The draws that are made anew in each situation. For each of a person's draws, a situation's
   probability is a mean over `n_inner` of them. Unless the tape lists them, they are evenly spaced,
   from a random start and in a random order for each dimension and lane. */
#ifndef RUMFIT_UTILITY_INNER_H
#define RUMFIT_UTILITY_INNER_H

#include "draws/random.h"
#include "draws/shape.h"
#include "model/model.h"

/* One dimension. Its uniform is (cell + shift) / n_inner, and `cell` goes on by `step`. */
typedef struct {
  block value, cell, step, shift;
  int shape; /* -1 if no program reads it */
} inner_dimension;

typedef struct {
  inner_dimension *dimension; /* [n_dimensions] */
  int *coprime;               /* [n_inner] the first step from each that visits every cell */
  const double *listed;       /* the situation's part of the tape's, or NULL */
} inner_space;

static int common_divisor(int a, int b) {
  return b == 0 ? a : common_divisor(b, a % b);
}

static void lay_inner(arena *a, const utility_tape *tape, inner_space *s) {
  TAKE(s->dimension, tape->n_dimensions), TAKE(s->coprime, tape->n_inner);
  if (!s->coprime)
    return;
  for (int d = 0; d < tape->n_dimensions; d++)
    s->dimension[d] = (inner_dimension){.shape = -1};
  for (int i = 0; i < tape->first[tape->n_programs]; i++)
    if (tape->code[i].op == OP_DRAW)
      s->dimension[tape->code[i].a].shape = tape->code[i].b;
  for (int i = tape->n_inner - 1; i >= 0; i--)
    s->coprime[i] = common_divisor(tape->n_inner, i) == 1 ? i : s->coprime[i + 1];
}

/* `key` is the situation's. A negative `first_draw` gives every lane the same draws. */
static void inner_open(const utility_tape *tape, inner_space *s, int situation, uint64_t key,
                       int first_draw) {
  const size_t n = tape->n_inner;
  const bool common = first_draw < 0;
  s->listed = tape->listed ? tape->listed + situation * n * tape->n_dimensions : NULL;
  for (int d = 0; !s->listed && d < tape->n_dimensions; d++) {
    inner_dimension *own = s->dimension + d;
    const uint64_t own_key = random_bits(common ? 0 : key, d);
    for (int i = 0; own->shape >= 0 && i < BLOCK; i++) {
      const uint64_t bits = random_bits(own_key, common ? 0 : first_draw + i);
      own->cell.lane[i] = (uint32_t)bits % (uint32_t)n;
      own->step.lane[i] = s->coprime[(uint32_t)(bits >> 8 | 1) % (uint32_t)n];
      own->shift.lane[i] = common ? 0.5 : ((double)(uint32_t)(bits >> 32) + 0.5) * 0x1p-32;
    }
  }
}

/* A listed draw is the same in every lane, so a block of them is shaped at once, in `cell`. */
static void next_listed(const utility_tape *tape, const double *uniform, int inner,
                        inner_dimension *own) {
  if (inner % BLOCK == 0) {
    BY_LANE(&own->cell,
            inner + i < tape->n_inner ? uniform[(size_t)(inner + i) * tape->n_dimensions] : 0.5);
    shape_from_uniform(&own->cell, (draw_shape)own->shape);
  }
  block_fill(&own->value, own->cell.lane[inner % BLOCK]);
}

static void next_spaced(double n, inner_dimension *own) {
  const double width = 1 / n;
  EACH_VEC (u) {
    const vec next = own->cell.v[u] + own->step.v[u];
    own->value.v[u] = (own->cell.v[u] + own->shift.v[u]) * width;
    own->cell.v[u] = CHOOSE(next < splat(n), next, next - n);
  }
  shape_from_uniform(&own->value, (draw_shape)own->shape);
}

/* Sets each dimension's value to its draw number `inner`, which counts up from 0. */
static void inner_next(const utility_tape *tape, inner_space *s, int inner) {
  for (int d = 0; d < tape->n_dimensions; d++) {
    if (s->dimension[d].shape < 0)
      continue;
    if (s->listed)
      next_listed(tape, s->listed + d, inner, s->dimension + d);
    else
      next_spaced(tape->n_inner, s->dimension + d);
  }
}

#endif

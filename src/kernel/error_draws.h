/* Uniforms for a kernel that simulates its own errors, one situation at a time.

   In a tile of situations, each in turn spreads over all lanes, which then run across the points of
   the plan, a round of them at a time; the lanes' sums are added at the end. In a tile of draws,
   each lane has a few points of its own, one a round: a lattice, shifted at random and folded. They
   are independent of the draws of the coefficients, so a product over situations stays unbiased. */
#ifndef RUMFIT_KERNEL_ERROR_DRAWS_H
#define RUMFIT_KERNEL_ERROR_DRAWS_H

#include "draws/random.h"
#include "kernel/tile.h"

typedef struct {
  block counts;   /* 1 in the round's lanes that hold a point, else 0 */
  double *points; /* [dim][stride] */
  size_t stride;
  block *shift;   /* [dim] of each lane's lattice */
  block *uniform; /* [dim] the round's */
  int dim, n, n_rounds;
} error_draws;

/* The outcomes of a joint model share a point set, which may have more dimensions than one needs.
 */
static void lay_error_draws(arena *a, const tile *t, error_draws *e) {
  const int most_dim = t->spec->n_errors;
  e->stride = padded(t->errors.n, BLOCK) + BLOCK;
  if (most_dim > 0 && !t->model->mixing.simulated)
    TAKE(e->points, points_dim(t->errors.points) * e->stride);
  TAKE(e->shift, most_dim), TAKE(e->uniform, most_dim);
}

static void shift_lattices(const error_plan *plan, error_draws *e) {
  for (int d = 0; d < e->dim; d++) {
    const uint64_t key = random_bits(~plan->key, d);
    BY_LANE(e->shift + d, random_uniform(key, plan->first_draw < 0 ? 0 : plan->first_draw + i));
  }
}

/* Readies the rounds of a situation, whose points are the randomisation number `stream`. */
static void open_error_draws(const tile *t, int dim, uint64_t stream, error_draws *e) {
  const error_plan *plan = &t->errors;
  e->dim = dim;
  if (dim == 0) {
    e->n = e->n_rounds = 1;
  } else if (t->across_draws) {
    e->n = e->n_rounds = plan->n;
    shift_lattices(plan, e);
  } else {
    e->n = plan->n;
    e->n_rounds = (plan->n + BLOCK - 1) / BLOCK;
    points_fill(plan->points, stream, plan->replicate, plan->n, e->points, e->stride);
    for (int d = 0; d < dim; d++)
      for (int r = e->n; r < e->n_rounds * BLOCK; r++)
        e->points[d * e->stride + r] = 0.5;
  }
}

static void next_error_draws(const tile *t, int round, error_draws *e) {
  block_fill(&e->counts, 1);
  if (!t->across_draws) {
    for (int d = 0; d < e->dim; d++)
      block_load(e->uniform + d, e->points + d * e->stride + (size_t)round * BLOCK);
    for (int lane = e->n - round * BLOCK; lane < BLOCK; lane++)
      e->counts.lane[lane] = 0;
    return;
  }
  for (int d = 0; d < e->dim; d++) {
    const double point = (double)((int64_t)round * (2 * d + 1) % e->n) / e->n;
    EACH_VEC (u) {
      const vec folded = vec_abs(vec_abs(2 * (e->shift[d].v[u] - point)) - 1);
      e->uniform[d].v[u] = vec_min(splat(1 - 0x1p-53), vec_max(splat(0x1p-53), folded));
    }
  }
}

/* Turns sums over the rounds into sums over a situation's points, in every lane. */
INLINE void sum_error_draws(const tile *t, block *sums, size_t n) {
  for (size_t k = 0; !t->across_draws && k < n; k++)
    block_fill(sums + k, vec_sum(block_fold(sums + k)));
}

/* Between a block of the tile and one that its situation number s fills. */
INLINE void spread_situation(const tile *t, int s, const block *from, block *to) {
  if (t->across_draws)
    *to = *from;
  else
    block_fill(to, from->lane[s]);
}

INLINE void add_to_situation(const tile *t, int s, double factor, const block *from, block *to) {
  if (t->across_draws)
    BY_VEC(to, to->v[u] + factor * from->v[u]);
  else
    to->lane[s] += factor * from->lane[0];
}

#endif

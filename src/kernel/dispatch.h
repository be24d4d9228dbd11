/* What is done to a tile whatever its kernel: its memory, its layout and the scale of its
 * utilities. */
#ifndef RUMFIT_KERNEL_DISPATCH_H
#define RUMFIT_KERNEL_DISPATCH_H

#include "kernel/table.h"

/* `stride` is as for a kernel's lay(). */
static void lay_tile(arena *a, const model *m, const kernel_spec *spec, size_t stride, tile *t) {
  const size_t places = (size_t)m->most.leaves + spec->graph.n_nests;
  t->kernel = kernels[spec->kind];
  t->model = m;
  t->spec = spec;
  TAKE(t->place, (size_t)BLOCK * m->most.rows);
  TAKE(t->value, places), TAKE(t->slope, places), TAKE(t->kernel_slope, spec->n_slots);
  t->own = t->kernel->lay ? t->kernel->lay(a, t, stride) : NULL;
}

INLINE void arrange_in_order(tile *t) {
  t->n_leaves = 0;
  for (int s = 0, r = 0; s < t->n_situations; s++) {
    const int n = rows_in(t->model, t->first + s);
    for (int i = 0; i < n; i++)
      t->place[r++] = i;
    if (n > t->n_leaves)
      t->n_leaves = n;
  }
}

/* Lays out the situations from `first`. The caller then sets value[place[r]] for each row r of the
   tile. `slot` points to the kernel's slots. */
static void tile_arrange(tile *t, const double *slot, int first, int n_situations,
                         bool across_draws) {
  t->slot = slot;
  t->first = first;
  t->n_situations = n_situations;
  t->across_draws = across_draws;
  if (t->kernel->arrange)
    t->kernel->arrange(t);
  else
    arrange_in_order(t);
  for (int i = 0; !across_draws && i < t->n_leaves; i++)
    block_fill(t->value + i, ABSENT);
  block_fill(&t->scale, 1);
  for (int s = 0; t->spec->scale && s < n_situations; s++)
    set_lane(&t->scale, across_draws ? -1 : s, situation_scale(t->spec, slot, first + s));
}

INLINE void apply_scale(const tile *t, block *leaves) {
  for (int i = 0; t->spec->scale && i < t->n_leaves; i++)
    BY_VEC(leaves + i, leaves[i].v[u] * t->scale.v[u]);
}

/* Sets log_p. With `gradient`, sets slope and scale_slope, and adds to kernel_slope. */
static void tile_choose(tile *t, bool gradient) {
  apply_scale(t, t->value);
  block_fill(&t->scale_slope, 0);
  t->kernel->choose(t, gradient);
  if (!gradient || !t->spec->scale)
    return;
  block sum = t->scale_slope;
  for (int i = 0; i < t->n_leaves; i++)
    BY_VEC(&sum, sum.v[u] + t->slope[i].v[u] * t->value[i].v[u]);
  BY_VEC(&t->scale_slope, sum.v[u] / t->scale.v[u]);
  apply_scale(t, t->slope);
}

/* Sets slope to the probabilities and log_p to the logsum, in units of the unscaled utilities. */
static inline void tile_predict(tile *t) {
  apply_scale(t, t->value);
  t->kernel->predict(t);
  BY_VEC(&t->log_p, t->log_p.v[u] / t->scale.v[u]);
}

#endif

/* For kernels with a slot for each alternative, on a tile that is laid out in order. */
#ifndef RUMFIT_KERNEL_ALTERNATIVES_H
#define RUMFIT_KERNEL_ALTERNATIVES_H

#include "kernel/tile.h"

/* The alternative at a leaf, counted from 0, or -1 if the lane has none there. */
INLINE int tile_alternative(const tile *t, int lane, int leaf) {
  const int row = tile_row(t, lane, leaf);
  return row < 0 ? -1 : t->spec->alternative[row] - 1;
}

/* Sets `to` to the slots of a leaf's alternatives, which begin at `first`, and to `otherwise` in
   lanes that have none. */
static void slots_from(const tile *t, int first, int leaf, double otherwise, block *to) {
  for (int lane = 0; lane < (t->across_draws ? 1 : BLOCK); lane++) {
    const int alternative = tile_alternative(t, lane, leaf);
    set_lane(to, t->across_draws ? -1 : lane,
             alternative < 0 ? otherwise : t->slot[first + alternative]);
  }
}

INLINE void alternative_slots(const tile *t, int leaf, block *to) {
  slots_from(t, 0, leaf, 1, to);
}

/* Adds the derivatives by what slots_from() gave. */
static void add_slopes_from(tile *t, int first, int leaf, const block *slope) {
  for (int lane = 0; lane < t->n_situations; lane++) {
    const int alternative = tile_alternative(t, lane, leaf);
    if (alternative < 0)
      continue;
    block *to = t->kernel_slope + first + alternative;
    if (t->across_draws)
      BY_VEC(to, to->v[u] + slope->v[u]);
    else
      to->lane[lane] += slope->lane[lane];
  }
}

/* Sets `to` to 1 in the lanes that have a row at the leaf, and to 0 in the others. */
static void leaf_presence(const tile *t, int leaf, block *to) {
  if (t->across_draws)
    block_fill(to, 1);
  else
    BY_LANE(to, tile_row(t, i, leaf) >= 0);
}

#endif

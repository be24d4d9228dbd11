/* The fast path for scales and for nests of two levels: a person's likelihood from differenced
   utilities, lanes across draws.

   A branch is the rows of a situation that hang from one nest, or from the root. Its sum is S, of
   exp(inward scale V) over its rows, and its weight is S^power, where the power is the nest's
   outward slot times the root's inward one; or 1 for the root's own rows. The chosen row has V = 0,
   so its probability is its branch's weight over S, over the total of the weights. */
#ifndef RUMFIT_MIXING_FUSED_NESTS_H
#define RUMFIT_MIXING_FUSED_NESTS_H

#include "mixing/workspace.h"
#include "simd/elementary.h"
#include "simd/matrix.h"

/* Sorts a person's rows into branches. The chosen row's comes first in its situation. */
static void find_branches(const model *m, const lanes *at, const branch_space *s) {
  const int *group = m->kernel.graph.group, *first_row = m->sets.first_row + at->first_situation;
  int n = s->first[0] = 0;
  for (int t = 0, packed = 0; t < at->n_situations; s->first[++t] = n) {
    for (int row = first_row[t]; row < first_row[t + 1]; row++) {
      const int nest = group ? s->nest_of[group[row]] : 0;
      int *place = s->place + nest;
      if (*place < s->first[t] || *place >= n || s->branch[*place].nest != nest)
        s->branch[ *place = n++] = (branch){nest, -1};
      if (row > first_row[t]) {
        s->next[packed] = s->branch[*place].head;
        s->branch[*place].head = packed++;
      }
    }
  }
}

/* The slots of a branch. `outward` is -1 for the root's rows, and `inward` too without a graph. */
typedef struct {
  int inward, outward, root;
  double rate, power;
} branch_slots;

INLINE branch_slots slots_of_branch(const nest_graph *g, const double *slot, int nest) {
  if (g->n_nests == 0)
    return (branch_slots){-1, -1, -1, 1, 1};
  const int inward = g->inward[nest], outward = g->outward[nest], root = g->inward[g->n_nests - 1];
  if (nest == g->n_nests - 1)
    return (branch_slots){inward, -1, root, slot[inward], 1};
  return (branch_slots){inward, outward, root, slot[inward], slot[outward] * slot[root]};
}

/* Replaces a branch's utilities by their exponentials, and sums them up. `start` is 1 with the
   chosen row. Adds to `extremes` whatever must stay far from overflow. */
INLINE void weigh_branch(const branch_space *s, int head, branch_slots own, double scale,
                         double start, block *row, branch_sums *to, vec *extremes) {
  const double rate = own.rate * scale * LOG2_E;
  block sum, moment = {0};
  block_fill(&sum, start);
  for (int r = head; r >= 0; r = s->next[r]) {
    EACH_VEC (u) {
      const vec odds = vec_exp2(rate * row[r].v[u]);
      sum.v[u] += odds;
      moment.v[u] += odds * row[r].v[u];
      row[r].v[u] = odds;
    }
  }
  BY_VEC(&to->moment, moment.v[u]);
  if (own.outward < 0) {
    BY_VEC(&to->weight, sum.v[u]);
    block_fill(&to->share, 1);
    return;
  }
  BY_VEC(&to->logsum, vec_log(sum.v[u]));
  BY_VEC(&to->inverse, 1 / sum.v[u]);
  BY_VEC(&to->weight, vec_exp2(own.power * LOG2_E * to->logsum.v[u]));
  BY_VEC(&to->share, to->weight.v[u] * to->inverse.v[u]);
  *extremes += block_fold(&sum) + block_fold(&to->inverse);
}

/* Replaces a branch's exponentials by the slopes, and adds to the derivatives by its slots. Returns
   in `by_rate` that by inward times scale. `inverse` is that of the total of the weights. */
INLINE void slope_branch(const branch_space *s, int head, branch_slots own, double scale,
                         bool chosen, const branch_sums *from, const block *inverse,
                         const double *slot, block *row, block *by_slot, block *by_rate) {
  block by_sum;
  BY_VEC(&by_sum, -own.power * from->share.v[u] * inverse->v[u]);
  if (own.outward >= 0) {
    block by_power;
    if (chosen)
      BY_VEC(&by_sum, by_sum.v[u] + (own.power - 1) * from->inverse.v[u]);
    BY_VEC(&by_power, from->logsum.v[u] * ((double)chosen - from->weight.v[u] * inverse->v[u]));
    add_times(by_slot + own.outward, slot[own.root], &by_power);
    add_times(by_slot + own.root, slot[own.outward], &by_power);
  }
  BY_VEC(by_rate, by_sum.v[u] * from->moment.v[u]);
  if (own.inward >= 0)
    add_times(by_slot + own.inward, scale, by_rate);
  BY_VEC(&by_sum, own.rate * scale * by_sum.v[u]);
  for (int r = head; r >= 0; r = s->next[r])
    BY_VEC(row + r, row[r].v[u] * by_sum.v[u]);
}

/* Sets at->like from at->coef, and with `gradient` at->slope and the tile's kernel_slope. Returns
   false, with none of them set, if a sum left the range in which that is accurate. */
static bool fused_nests_choose(const model *m, workspace *w, bool gradient) {
  lanes *at = &w->at;
  const branch_space *s = &w->branches;
  const nest_graph *g = &m->kernel.graph;
  const double *slot = at->slot + m->utility.n_coefs;
  const matrix_view x = {packed_x(m, at->first_situation), m->utility.n_dense, 1};
  combine(at->slope, at->n_rows, x, at->coef, m->mixing.n_varying, at->base);
  blocks_clear(w->tile.kernel_slope, m->kernel.n_slots);
  block product;
  vec extremes = {0};
  block_fill(&product, 1);
  block_fill(&at->like, 0);
  at->in_logs = false;
  for (int t = 0; t < at->n_situations; t++) {
    const branch *b = s->branch + s->first[t];
    const int n = s->first[t + 1] - s->first[t], situation = at->first_situation + t;
    const double scale = m->kernel.scale ? situation_scale(&m->kernel, slot, situation) : 1;
    block inverse = {0}, by_rate;
    for (int i = 0; i < n; i++) {
      weigh_branch(s, b[i].head, slots_of_branch(g, slot, b[i].nest), scale, i == 0, at->slope,
                   s->sums + i, &extremes);
      BY_VEC(&inverse, inverse.v[u] + s->sums[i].weight.v[u]);
    }
    extremes += block_fold(&inverse);
    BY_VEC(&inverse, 1 / inverse.v[u]);
    BY_VEC(&product, product.v[u] * (s->sums->share.v[u] * inverse.v[u]));
    if (__builtin_expect(!all_below(-block_trough(&product), -1e-100), 0)) {
      if (!all_below(-block_trough(&product), -1e-290))
        return false;
      BY_VEC(&at->like, at->like.v[u] + vec_log(product.v[u]));
      block_fill(&product, 1);
      at->in_logs = true;
    }
    for (int i = 0; gradient && i < n; i++) {
      const branch_slots own = slots_of_branch(g, slot, b[i].nest);
      slope_branch(s, b[i].head, own, scale, i == 0, s->sums + i, &inverse, slot, at->slope,
                   w->tile.kernel_slope, &by_rate);
      if (m->kernel.scale)
        add_scale_slope(&m->kernel, slot, situation, scale, own.rate, &by_rate,
                        w->tile.kernel_slope);
    }
  }
  BY_VEC(&at->like, at->in_logs ? at->like.v[u] + vec_log(product.v[u]) : product.v[u]);
  return all_below(extremes, 1e280);
}

#endif

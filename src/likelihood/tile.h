/* A tile is what a choice kernel works on: a block of lanes with a utility for each leaf. The lanes
   are either consecutive situations, or draws for one situation. The rows of different situations
   share a leaf when they hang alike in the nests; a lane that has no row for a leaf is ABSENT. */
#ifndef RUMFIT_LIKELIHOOD_TILE_H
#define RUMFIT_LIKELIHOOD_TILE_H

#include "likelihood/gev.h"

/* Gives each group as many leaves as any of the situations has rows in it. */
static void place_by_group(tile *t, const model *m, int first, int n_situations) {
  const nest_graph *g = &m->kernel.graph;
  const int *first_row = m->sets.first_row + first, *group = g->group + first_row[0];
  int *size = t->first_leaf + 1;
  memset(t->first_leaf, 0, sizeof(int) * (g->n_groups + 1));
  memset(t->count, 0, sizeof(int) * g->n_groups);
  for (int s = 0; s < n_situations; s++) {
    const int from = first_row[s] - first_row[0], to = first_row[s + 1] - first_row[0];
    for (int r = from; r < to; r++) {
      t->place[r] = t->count[group[r]]++;
      if (t->place[r] == size[group[r]])
        size[group[r]]++;
    }
    for (int r = from; r < to; r++)
      t->count[group[r]] = 0;
  }
  for (int i = 0; i < g->n_groups; i++)
    size[i] += t->first_leaf[i];
  for (int r = 0; r < first_row[n_situations] - first_row[0]; r++)
    t->place[r] += t->first_leaf[group[r]];
  t->n_leaves = t->first_leaf[g->n_groups];
}

/* Nests that are empty in every lane get no link. */
static void link_places(tile *t, const nest_graph *g) {
  int n_links = t->first_link[0] = 0;
  for (int m = 0; m < g->n_nests; m++) {
    for (int e = g->first_edge[m]; e < g->first_edge[m + 1]; e++) {
      const int nest = g->child[e] - g->n_groups;
      const int from = nest < 0 ? t->first_leaf[g->child[e]] : t->n_leaves + nest;
      const int to = nest < 0 ? t->first_leaf[g->child[e] + 1]
                              : from + (t->first_link[nest + 1] > t->first_link[nest]);
      for (int place = from; place < to; place++, n_links++) {
        t->link_child[n_links] = place;
        t->link_offset[n_links] = g->offset[e];
      }
    }
    t->first_link[m + 1] = n_links;
  }
}

/* Sets one lane, or all of them when `lane` is negative. */
INLINE void set_lane(block *b, int lane, double value) {
  if (lane < 0)
    block_fill(b, value);
  else
    b->lane[lane] = value;
}

static void mark_leaves(tile *t, const model *m, int first, int n_situations, bool across_draws) {
  const nest_graph *g = &m->kernel.graph;
  const int *first_row = m->sets.first_row + first;
  blocks_clear(t->chosen, t->n_leaves);
  for (int i = 0; g->log_expansion && i < t->n_leaves; i++) {
    block_fill(t->log_expansion + i, ABSENT);
    block_fill(t->correction + i, EXCLUDED);
  }
  for (int s = 0; s < n_situations; s++) {
    const int lane = across_draws ? -1 : s;
    set_lane(t->chosen + t->place[first_row[s] - first_row[0]], lane, 1);
    for (int r = first_row[s]; g->log_expansion && r < first_row[s + 1]; r++) {
      const int place = t->place[r - first_row[0]];
      set_lane(t->log_expansion + place, lane,
               g->log_expansion[r] > ABSENT ? g->log_expansion[r] : ABSENT);
      if (g->correction && g->correction[r] > EXCLUDED)
        set_lane(t->correction + place, lane, g->correction[r]);
    }
  }
}

/* Lays out the situations from `first`. The caller then sets value[place[r]] for each row r of the
   tile. `slot` points to the kernel's slots, here and below. */
static void tile_arrange(tile *t, const model *m, const double *slot, int first, int n_situations,
                         bool across_draws) {
  if (m->kernel.kind == KERNEL_GEV) {
    place_by_group(t, m, first, n_situations);
    link_places(t, &m->kernel.graph);
    mark_leaves(t, m, first, n_situations, across_draws);
  } else {
    t->n_leaves = 0;
    for (int s = 0, r = 0; s < n_situations; s++) {
      const int n = rows_in(m, first + s);
      for (int i = 0; i < n; i++)
        t->place[r++] = i;
      if (n > t->n_leaves)
        t->n_leaves = n;
    }
  }
  for (int i = 0; !across_draws && i < t->n_leaves; i++)
    block_fill(t->value + i, ABSENT);
  block_fill(&t->scale, 1);
  for (int s = 0; m->kernel.scale && s < n_situations; s++)
    set_lane(&t->scale, across_draws ? -1 : s, slot[m->kernel.scale[first + s]]);
}

INLINE void apply_scale(const tile *t, const model *m, block *leaves) {
  for (int i = 0; m->kernel.scale && i < t->n_leaves; i++)
    BY_VEC(leaves + i, leaves[i].v[u] * t->scale.v[u]);
}

/* Sets log_p. With `gradient`, sets slope and scale_slope, and adds to kernel_slope. */
static void tile_choose(tile *t, const model *m, const double *slot, bool gradient) {
  apply_scale(t, m, t->value);
  if (m->kernel.kind == KERNEL_GEV)
    gev_choose(t, &m->kernel.graph, slot, gradient);
  else if (m->kernel.kind == KERNEL_LOGIT)
    logit_choose(t);
  else
    probit_choose(t);
  if (!gradient || !m->kernel.scale)
    return;
  block sum = {0};
  for (int i = 0; i < t->n_leaves; i++)
    BY_VEC(&sum, sum.v[u] + t->slope[i].v[u] * t->value[i].v[u]);
  BY_VEC(&t->scale_slope, sum.v[u] / t->scale.v[u]);
  apply_scale(t, m, t->slope);
}

/* Sets slope to the probabilities and log_p to the logsum, in units of the unscaled utilities. */
static void tile_predict(tile *t, const model *m, const double *slot) {
  apply_scale(t, m, t->value);
  if (m->kernel.kind == KERNEL_GEV)
    gev_predict(t, &m->kernel.graph, slot);
  else if (m->kernel.kind == KERNEL_LOGIT)
    logit_predict(t);
  else
    probit_predict(t);
  BY_VEC(&t->log_p, t->log_p.v[u] / t->scale.v[u]);
}

#endif

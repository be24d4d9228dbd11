/* The nests of a GEV network on a tile. The rows of different situations share a leaf when they
   hang alike in the nests. Nest m has the place n_leaves + m, and a link is an edge to one place.
 */
#ifndef RUMFIT_KERNEL_GEV_LAYOUT_H
#define RUMFIT_KERNEL_GEV_LAYOUT_H

#include "kernel/tile.h"

/* The log weight of a leaf that a sum leaves out: far below any sum of absent values. */
#define EXCLUDED (-1e250)

/* How many vectors wait before their outer products are added. */
enum { SQUARES_AT_ONCE = 48 };

/* See gev_hessian.h. A leaf's packed row, and how much of it goes into two sums. */
typedef struct {
  const double *x;
  double in_mean, in_cross;
} dense_leaf;

/* Vectors over the slots are rows of one stride. */
typedef struct {
  double *gradient, *cross; /* a row per nest, and per kernel slot */
  double *square, *weight;  /* rows whose weighted outer products are to be added */
  double *row_weight;       /* [packed rows of the tile] the same for those */
  dense_leaf *leaf;         /* [rows of a situation] */
  int *row_of;              /* [leaves] its row in one situation, or -1 */
  int *nonzero;
} tree_space;

/* See gev_choose_unbiased(). Each has a block per leaf. */
typedef struct {
  block *swing, *log_expansion, *correction, *slope;
} swing_space;

typedef struct {
  int *count, *first_leaf; /* [groups], [groups + 1] */
  int *first_link;         /* [nests + 1] */
  int *link_child, *link_offset;
  block *chosen, *reach;                /* [places] */
  block *log_expansion;                 /* [places] */
  block *correction;                    /* [leaves] */
  block *logsum, *logsum_slope;         /* [nests] */
  block *term, *share, *flow, *portion; /* [links] */
  tree_space tree;
  swing_space swung;
} gev_space;

static void *gev_lay(arena *a, const tile *t, size_t stride) {
  const nest_graph *g = &t->spec->graph;
  const size_limits *most = &t->model->most;
  const size_t places = (size_t)most->leaves + g->n_nests, links = most->links;
  const size_t squares = stride ? SQUARES_AT_ONCE + 2 * (size_t)g->n_nests : 0;
  gev_space s;
  TAKE(s.count, g->n_groups), TAKE(s.first_leaf, g->n_groups + 1);
  TAKE(s.first_link, g->n_nests + 1), TAKE(s.link_child, links), TAKE(s.link_offset, links);
  TAKE(s.chosen, places), TAKE(s.reach, places);
  TAKE(s.logsum, g->n_nests), TAKE(s.logsum_slope, g->n_nests);
  TAKE(s.log_expansion, places), TAKE(s.correction, most->leaves);
  TAKE(s.term, links), TAKE(s.share, links), TAKE(s.flow, links), TAKE(s.portion, links);
  const size_t rows = stride ? most->rows : 0;
  TAKE(s.tree.row_weight, BLOCK * rows), TAKE(s.tree.leaf, rows), TAKE(s.tree.row_of, most->leaves);
  TAKE(s.tree.gradient, g->n_nests * stride), TAKE(s.tree.cross, t->spec->n_slots * stride);
  TAKE(s.tree.square, squares * stride), TAKE(s.tree.weight, squares), TAKE(s.tree.nonzero, stride);
  const size_t swung = g->swing ? most->leaves : 0;
  TAKE(s.swung.swing, swung), TAKE(s.swung.log_expansion, swung);
  TAKE(s.swung.correction, swung), TAKE(s.swung.slope, swung);
  return keep(a, &s, sizeof s);
}

/* Gives each group as many leaves as any of the situations has rows in it. */
static void place_by_group(tile *t, const model *m, int first, int n_situations) {
  const gev_space *net = t->own;
  const nest_graph *g = &t->spec->graph;
  const int *first_row = m->sets.first_row + first, *group = g->group + first_row[0];
  int *size = net->first_leaf + 1;
  memset(net->first_leaf, 0, sizeof(int) * (g->n_groups + 1));
  memset(net->count, 0, sizeof(int) * g->n_groups);
  for (int s = 0; s < n_situations; s++) {
    const int from = first_row[s] - first_row[0], to = first_row[s + 1] - first_row[0];
    for (int r = from; r < to; r++) {
      t->place[r] = net->count[group[r]]++;
      if (t->place[r] == size[group[r]])
        size[group[r]]++;
    }
    for (int r = from; r < to; r++)
      net->count[group[r]] = 0;
  }
  for (int i = 0; i < g->n_groups; i++)
    size[i] += net->first_leaf[i];
  for (int r = 0; r < first_row[n_situations] - first_row[0]; r++)
    t->place[r] += net->first_leaf[group[r]];
  t->n_leaves = net->first_leaf[g->n_groups];
}

/* Nests that are empty in every lane get no link. */
static void link_places(tile *t, const nest_graph *g) {
  const gev_space *net = t->own;
  int n_links = net->first_link[0] = 0;
  for (int m = 0; m < g->n_nests; m++) {
    for (int e = g->first_edge[m]; e < g->first_edge[m + 1]; e++) {
      const int nest = g->child[e] - g->n_groups;
      const int from = nest < 0 ? net->first_leaf[g->child[e]] : t->n_leaves + nest;
      const int to = nest < 0 ? net->first_leaf[g->child[e] + 1]
                              : from + (net->first_link[nest + 1] > net->first_link[nest]);
      for (int place = from; place < to; place++, n_links++) {
        net->link_child[n_links] = place;
        net->link_offset[n_links] = g->offset[e];
      }
    }
    net->first_link[m + 1] = n_links;
  }
}

static void mark_leaves(tile *t, const model *m, int first, int n_situations, bool across_draws) {
  const gev_space *net = t->own;
  const nest_graph *g = &t->spec->graph;
  const int *first_row = m->sets.first_row + first;
  blocks_clear(net->chosen, t->n_leaves);
  if (g->swing)
    blocks_clear(net->swung.swing, t->n_leaves);
  for (int i = 0; g->log_expansion && i < t->n_leaves; i++) {
    block_fill(net->log_expansion + i, ABSENT);
    block_fill(net->correction + i, EXCLUDED);
  }
  for (int s = 0; s < n_situations; s++) {
    const int lane = across_draws ? -1 : s;
    set_lane(net->chosen + t->place[first_row[s] - first_row[0]], lane, 1);
    for (int r = first_row[s]; g->log_expansion && r < first_row[s + 1]; r++) {
      const int place = t->place[r - first_row[0]];
      set_lane(net->log_expansion + place, lane,
               g->log_expansion[r] > ABSENT ? g->log_expansion[r] : ABSENT);
      if (g->correction && g->correction[r] > EXCLUDED)
        set_lane(net->correction + place, lane, g->correction[r]);
      if (g->swing)
        set_lane(net->swung.swing + place, lane, g->swing[r]);
    }
  }
}

static void gev_arrange(tile *t) {
  place_by_group(t, t->model, t->first, t->n_situations);
  link_places(t, &t->spec->graph);
  mark_leaves(t, t->model, t->first, t->n_situations, t->across_draws);
}

#endif

/* One thread's scratch space. */
#ifndef RUMFIT_LIKELIHOOD_WORKSPACE_H
#define RUMFIT_LIKELIHOOD_WORKSPACE_H

#include "likelihood/job.h"
#include "simd/vec.h"

/* People handled together; and how many vectors wait before their outer products are added. */
enum { BATCH = WIDEST_BLOCK, MEANS_AT_ONCE = 8, SQUARES_AT_ONCE = 48 };

/* For each draw of a person, a situation's probability is a mean over this many of its own. */
enum { INNER_DRAWS = 8 };

/* What a choice kernel works on; see tile.h. A place is a leaf, or n_leaves + a nest. */
typedef struct {
  block scale, scale_slope;
  block log_p; /* of the choice; after tile_predict(), the logsum */
  int n_leaves;
  int *place;              /* [rows of the tile] */
  block *value, *slope;    /* [places] utility, and the derivative of log_p by it */
  block *kernel_slope;     /* [kernel slots] */
  int *count, *first_leaf; /* [groups], [groups + 1] */
  int *first_link;         /* [nests + 1] a link is an edge of the graph, to one place */
  int *link_child, *link_offset;
  block *chosen, *reach;                /* [places] */
  block *log_expansion;                 /* [places] */
  block *correction;                    /* [leaves] */
  block *logsum, *logsum_slope;         /* [nests] */
  block *term, *share, *flow, *portion; /* [links] */
} tile;

/* One person at one block of draws. The likelihood is `like`, or exp(like) if `in_logs`. */
typedef struct {
  block like, weight;
  bool in_logs;
  const double *ahead; /* the next block's stored draws, and the cache lines that they take */
  int lines_ahead;
  int person, first_situation, n_situations, n_rows; /* rows are packed rows */
  const double *slot;                                /* the class's */
  uint64_t key;                                      /* of the draws per situation */
  int first_draw;                                    /* -1 gives every lane the same ones */
  block *z;                                          /* [dim] */
  block *index, *own, *coef;                         /* [n_varying] see coefficients.h */
  block *gain;            /* [n_varying] d log like / d coef; then the tile's kernel_slope */
  block *inner_gain;      /* [INNER_DRAWS + 1] copies of that */
  double *base;           /* [n_rows] utility of fixed coefficients */
  double *binary_base;    /* the same times log2(e) */
  block *utility, *slope; /* [n_rows] */
} lanes;

/* See curvature.h. */
typedef struct {
  double *x, *product; /* [n_rows][n_coefs], [n_rows][pairs of coefficients] */
  block *mean, *total, *pair;
} curvature_space;

/* See tree_hessian.h. Vectors over the slots are rows of layout_of().stride. */
typedef struct {
  double *gradient, *cross; /* a row per place, and per kernel slot */
  double *square, *weight;  /* rows whose weighted outer products are to be added */
} tree_space;

typedef struct workspace workspace;
struct workspace {
  tile tile;
  lanes at;
  curvature_space curvature;
  tree_space tree;
  block *tape_value, *tape_slope; /* [instructions] */
  block *tape_coef, *tape_gain;   /* [n_coefs], without draws */
  int *tape_row;                  /* [programs][BLOCK] each lane's row, or -1 */
  double *dense_coef;             /* [n_dense], padded with zeros */
  double *row_value, *row_weight; /* [rows of a situation], [rows of a tile] */
  double *uniform;                /* [dim][uniform_stride] */
  size_t uniform_stride;
  vec *sum;         /* see simulated.h */
  double *proposal; /* see proposal.h */
  int *smooth_link; /* see shelf.h */
  /* Of a batch. Scores are rows of layout_of().stride. */
  double *loglik, *variance, *score; /* [groups + 1][BATCH] */
  double *class_loglik, *class_variance, *class_share;
  double *spare_score, *pending_score;
  int *nonzero;
  workspace *past;
};

typedef struct {
  char *memory;
  size_t used;
} arena;

static void *take(arena *a, size_t n, size_t size) {
  void *start = a->memory ? a->memory + a->used : NULL;
  a->used += padded(n * size, 64);
  return start;
}
#define TAKE(field, n) ((field) = take(a, n, sizeof *(field)))

static inline size_t pairs_of(size_t n) {
  return n * (n + 1) / 2;
}

static void lay_tile(arena *a, const model *m, tile *t) {
  const nest_graph *g = &m->kernel.graph;
  const size_t places = (size_t)m->most.leaves + g->n_nests, links = m->most.links;
  TAKE(t->place, (size_t)BLOCK * m->most.rows);
  TAKE(t->value, places), TAKE(t->slope, places), TAKE(t->kernel_slope, m->kernel.n_slots);
  if (m->kernel.kind != KERNEL_GEV)
    return;
  TAKE(t->count, g->n_groups), TAKE(t->first_leaf, g->n_groups + 1);
  TAKE(t->first_link, g->n_nests + 1), TAKE(t->link_child, links), TAKE(t->link_offset, links);
  TAKE(t->chosen, places), TAKE(t->reach, places), TAKE(t->logsum, g->n_nests);
  TAKE(t->logsum_slope, g->n_nests);
  TAKE(t->log_expansion, places), TAKE(t->correction, m->most.leaves);
  TAKE(t->term, links), TAKE(t->share, links), TAKE(t->flow, links), TAKE(t->portion, links);
}

static void lay_simulation(arena *a, const job *j, workspace *w) {
  const model *m = j->model;
  const size_t n_varying = m->mixing.n_varying, dim = m->mixing.dim, rows = m->most.person_rows;
  lanes *at = &w->at;
  TAKE(at->z, dim), TAKE(at->index, n_varying), TAKE(at->own, n_varying);
  const size_t n_gains = n_varying + m->kernel.n_slots;
  TAKE(at->gain, n_gains);
  w->tile.kernel_slope = at->gain ? at->gain + n_varying : NULL;
  if (m->utility.tape.situation_draws)
    TAKE(at->inner_gain, (INNER_DRAWS + 1) * n_gains);
  at->coef = at->own;
  if (m->mixing.multiplier >= 0)
    TAKE(at->coef, n_varying);
  TAKE(at->base, rows), TAKE(at->binary_base, rows);
  TAKE(at->utility, rows), TAKE(at->slope, rows);
  /* The extra block keeps the dimensions out of each other's cache sets. */
  w->uniform_stride = padded(j->draws.n, WIDEST_BLOCK) + WIDEST_BLOCK;
  TAKE(w->uniform, dim * w->uniform_stride);
  TAKE(w->sum, 2 + class_slots(m) + rows + (j->hessian ? pairs_of(class_slots(m)) : 0));
  if (j->threshold < INFINITY)
    TAKE(w->proposal, dim * (3 * dim + 5) + 1), TAKE(w->smooth_link, n_varying);
  if (j->hessian) {
    const size_t n = m->utility.n_coefs;
    curvature_space *c = &w->curvature;
    TAKE(c->x, rows * n), TAKE(c->product, rows * pairs_of(n));
    TAKE(c->mean, (MEANS_AT_ONCE + 1) * n), TAKE(c->total, n), TAKE(c->pair, pairs_of(n));
  }
}

static void lay_tree(arena *a, const job *j, tree_space *s) {
  const model *m = j->model;
  const size_t stride = layout_of(j).stride, n_nests = m->kernel.graph.n_nests;
  const size_t squares = SQUARES_AT_ONCE + m->most.rows + 2 * n_nests;
  TAKE(s->gradient, (m->most.leaves + n_nests) * stride),
      TAKE(s->cross, m->kernel.n_slots * stride);
  TAKE(s->square, squares * stride), TAKE(s->weight, squares);
}

static workspace *lay(arena *a, const job *j) {
  const model *m = j->model;
  workspace *home = take(a, 1, sizeof(workspace)), w = {0};
  lay_tile(a, m, &w.tile);
  if (m->mixing.simulated)
    lay_simulation(a, j, &w);
  else if (j->hessian && !m->fused)
    lay_tree(a, j, &w.tree);
  const utility_tape *tape = &m->utility.tape;
  if (tape->n_programs > 0) {
    TAKE(w.tape_value, tape->first[tape->n_programs]);
    TAKE(w.tape_slope, tape->first[tape->n_programs]);
    TAKE(w.tape_coef, m->utility.n_coefs), TAKE(w.tape_gain, m->utility.n_coefs);
    TAKE(w.tape_row, (size_t)tape->n_programs * BLOCK);
  }
  TAKE(w.dense_coef, padded(m->utility.n_dense, 8));
  TAKE(w.row_value, m->most.rows), TAKE(w.row_weight, (size_t)BLOCK * m->most.rows);
  const size_t stride = layout_of(j).stride, batch = (size_t)BATCH * (j->draws.n_groups + 1);
  const size_t by_class = (size_t)BATCH * m->mixing.n_classes;
  TAKE(w.loglik, batch), TAKE(w.variance, batch), TAKE(w.score, batch * stride);
  TAKE(w.class_loglik, by_class), TAKE(w.class_variance, by_class);
  TAKE(w.class_share, 2 * (size_t)m->mixing.n_classes);
  TAKE(w.spare_score, BATCH * stride), TAKE(w.pending_score, stride), TAKE(w.nonzero, stride);
  if (j->past)
    w.past = lay(a, j->past);
  if (home)
    *home = w;
  return home;
}

static size_t lay_workspace(const job *j, char *memory) {
  arena a = {0};
  a.memory = memory;
  lay(&a, j);
  return a.used;
}

#endif

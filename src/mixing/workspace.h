/* One thread's scratch space. */
#ifndef RUMFIT_MIXING_WORKSPACE_H
#define RUMFIT_MIXING_WORKSPACE_H

#include "draws/variance.h"
#include "kernel/dispatch.h"
#include "mixing/branch_space.h"
#include "mixing/joint_space.h"
#include "mixing/proposal_space.h"
#include "utility/tape.h"

/* People handled together; and how many vectors wait before their outer products are added. */
enum { BATCH = WIDEST_BLOCK, MEANS_AT_ONCE = 8 };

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
  block *inner_gain;      /* [2][kernel slots] see choose_on_average() */
  block *legendre;        /* [n_tilts + 1] see tilt.h */
  block *kept_gain;       /* as `gain`; see choose_aggregate() */
  double *base;           /* [n_rows] utility of fixed coefficients */
  double *binary_base;    /* the same times log2(e) */
  block *utility, *slope; /* [n_rows] */
} lanes;

/* See curvature.h. */
typedef struct {
  double *x, *product; /* [n_rows][n_coefs], [n_rows][pairs of dense coefficients] */
  int *nonzero;        /* [n_rows][most_nonzero()] of the other coefficients, up to a -1 */
  block *mean, *total, *pair;
  /* For differences.h. */
  double *step, *slot, *base; /* [direct_slots()], [class_slots()], [n_rows] */
  block *gain;                /* as at->gain */
} curvature_space;

/* Each term gives a row its own entry and the chosen row's. */
static inline size_t most_nonzero(const model *m) {
  return 2 * (size_t)m->utility.n_indexed + 1;
}

typedef struct workspace workspace;

/* Of one outcome of a joint model. */
typedef struct {
  workspace *workspace;
  double *slot;                 /* its own, in one class */
  bool has_value, has_gradient; /* for the present person */
} outcome_space;

struct workspace {
  tile tile;
  lanes at;
  utility_space utility;
  branch_space branches;
  curvature_space curvature;
  double *uniform; /* [dim][uniform_stride] */
  size_t uniform_stride;
  vec *sum;                             /* see simulated.h */
  double *person_slot, *person_hessian; /* see shifts.h */
  proposal_space proposal;
  /* Of a batch. Scores are rows of layout_of().stride. */
  double *loglik, *score; /* [groups + 1][BATCH], as is `variance` */
  variances *variance, *class_variance;
  double *class_loglik, *class_share;
  double *spare_score, *pending_score;
  double *aggregate_score; /* [2] rows; see aggregate.h */
  int *nonzero;
  workspace *past;
  outcome_space *outcomes;
  joint_space joint;
};

/* What a pass asks of one outcome of its model. */
static job outcome_job(const job *j, const outcome *o) {
  draw_plan draws = j->draws;
  draws.proposal = NULL;
  return (job){.model = o->model, .draws = draws, .gradient = j->gradient};
}

/* Returns an outcome's slots, given those of a class of the joint model. */
static const double *gather_slots(const outcome *o, const double *slot, outcome_space *own) {
  for (int k = 0; k < class_slots(o->model); k++)
    own->slot[k] = slot[o->slot[k]];
  return own->slot;
}

static void lay_curvature(arena *a, const model *m, curvature_space *c) {
  const size_t n = direct_slots(m), rows = m->most.person_rows;
  TAKE(c->x, rows * m->utility.n_coefs);
  TAKE(c->mean, (MEANS_AT_ONCE + 1) * n), TAKE(c->total, n), TAKE(c->pair, pairs_of(n));
  if (is_fused_logit(m))
    TAKE(c->product, rows * pairs_of(m->utility.n_dense)), TAKE(c->nonzero, rows * most_nonzero(m));
  else
    TAKE(c->step, n), TAKE(c->slot, class_slots(m)), TAKE(c->base, rows), TAKE(c->gain, n);
}

static void lay_simulation(arena *a, const job *j, workspace *w) {
  const model *m = j->model;
  const size_t n_varying = m->mixing.n_varying, dim = m->mixing.dim, rows = m->most.person_rows;
  lanes *at = &w->at;
  TAKE(at->z, dim), TAKE(at->index, n_varying), TAKE(at->own, n_varying);
  const size_t n_gains = n_varying + m->kernel.n_slots;
  TAKE(at->gain, n_gains);
  if (m->sets.closes)
    TAKE(at->kept_gain, n_gains);
  if (m->mixing.n_tilts > 0)
    TAKE(at->legendre, m->mixing.n_tilts + 1);
  w->tile.kernel_slope = at->gain ? at->gain + n_varying : NULL;
  if (m->utility.tape.situation_draws)
    TAKE(at->inner_gain, 2 * (size_t)m->kernel.n_slots);
  at->coef = at->own;
  if (m->mixing.multiplier >= 0)
    TAKE(at->coef, n_varying);
  TAKE(at->base, rows), TAKE(at->binary_base, rows);
  TAKE(at->utility, rows), TAKE(at->slope, rows);
  /* The extra block keeps the dimensions out of each other's cache sets. */
  w->uniform_stride = padded(j->draws.n, WIDEST_BLOCK) + WIDEST_BLOCK;
  TAKE(w->uniform, dim * w->uniform_stride);
  const bool curved = j->hessian && m->n_outcomes == 0;
  const size_t second = curved ? pairs_of(person_slots(m)) + transport_sums(m) : 0;
  TAKE(w->sum, 2 + class_slots(m) + rows + second + (j->draws.proposal ? motion_sums(m) : 0));
  if (m->mixing.n_shifts > 0) {
    TAKE(w->person_slot, class_slots(m));
    TAKE(w->person_hessian, curved ? person_slots(m) * layout_of(j).stride : 0);
  }
  lay_proposal(a, j, &w->proposal);
  if (j->hessian && !curved)
    lay_joint(a, j, &w->joint);
  if (curved)
    lay_curvature(a, m, &w->curvature);
  if (has_branches(m))
    lay_branches(a, m, &w->branches);
}

static workspace *lay(arena *a, const job *j) {
  const model *m = j->model;
  workspace *home = take(a, 1, sizeof(workspace)), w = {0};
  w.tile.errors = (error_plan){.n = m->mixing.simulated ? j->draws.n_inner : j->draws.n,
                               .points = j->draws.points,
                               .independent = j->draws.independent};
  lay_tile(a, m, &m->kernel, j->hessian && !m->mixing.simulated ? layout_of(j).stride : 0, &w.tile);
  lay_utility(a, m->person ? m->person : m, &w.utility);
  if (m->person) /* the fixed coefficients' scores need room for the rows of all outcomes */
    TAKE(w.utility.row_value, m->most.rows);
  if (m->mixing.simulated)
    lay_simulation(a, j, &w);
  const size_t stride = layout_of(j).stride, batch = (size_t)BATCH * (j->draws.n_groups + 1);
  const size_t by_class = (size_t)BATCH * m->mixing.n_classes;
  TAKE(w.loglik, batch), TAKE(w.variance, batch), TAKE(w.score, batch * stride);
  TAKE(w.class_loglik, by_class), TAKE(w.class_variance, by_class);
  TAKE(w.class_share, 2 * (size_t)m->mixing.n_classes);
  TAKE(w.spare_score, BATCH * stride), TAKE(w.pending_score, stride), TAKE(w.nonzero, stride);
  if (m->sets.closes)
    TAKE(w.aggregate_score, 2 * stride);
  if (j->past)
    w.past = lay(a, j->past);
  TAKE(w.outcomes, m->n_outcomes);
  for (int o = 0; o < m->n_outcomes; o++) {
    const job part = outcome_job(j, m->outcomes + o);
    outcome_space own = {.workspace = lay(a, &part)};
    TAKE(own.slot, class_slots(part.model));
    if (w.outcomes) {
      own.workspace->tile.errors.outcome = o;
      w.outcomes[o] = own;
    }
  }
  if (home)
    *home = w;
  return home;
}

#endif

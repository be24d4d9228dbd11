/* The memory of a group of chains: what lasts from call to call, and scratch space. */
#ifndef RUMFIT_MCMC_SPACE_H
#define RUMFIT_MCMC_SPACE_H

#include "mcmc/chance.h"
#include "mcmc/metric.h"
#include "mixing/workspace.h"

/* A person's log-likelihood at one point, the indices there, and its derivatives by those and by
   any scalars that move. They lie together. */
typedef struct {
  block *loglik, *index, *gain;
} evaluation;

typedef struct {
  block *z, *class_number;
  evaluation now, tried; /* the second is that of the population's last trajectory */
  double *step, *moments;
  metric metric;
} person_state;

typedef struct {
  int64_t iteration, n_kept;
  double step[2]; /* of the population's moves; see `scaling` below */
} chain_counts;

typedef struct {
  chain_counts *counts;
  block *value, *coordinate;
  block *log_density, *gradient; /* at the coordinates; kept only where there are no people */
  metric dense, *factor;         /* [n_blocks] each serves all the columns of its M */
  metric *scale;                 /* [n_blocks] for the lengths of its rows */
  char *people;
  size_t person_bytes;
} chain_state;

/* People, and coefficients, whose products fill the registers together. */
enum { TILE = VECS == 1 ? 4 : 2 };

/* One thread's. */
typedef struct {
  workspace *likelihood;
  block *value, *slope;                    /* [class_values()] the person's own; and derivatives */
  block *source, *rate, *by_source;        /* [n_sources()] */
  block *z, *momentum, *force, *log_share; /* [dim], and [n_classes] */
  double *slot, *score, *spare;
  evaluation trial;
  block *tile_source, *tile_evaluation; /* TILE of each; see tiles.h */
  int end;                              /* of the task's people */
} person_space;

typedef enum { AT_START, ON_THE_WAY, AT_END } trajectory_leg;

typedef struct sampler sampler;
typedef void person_move(const sampler *s, person_space *w, int person, block *sums);

struct sampler {
  const sampler_plan *plan;
  const sampler_request *request;
  chain_state state;
  int threads, n_tasks, at_once;
  trajectory_leg leg;
  int *alike; /* [n_varying] how many coefficients from each on have the same sources */
  person_space *spaces;
  person_move *move;
  bool scaling; /* the population's move changes only the lengths of the factors' rows */
  size_t n_sums, most_sums;
  block *sums;  /* [n_tasks][most_sums]; a pass leaves its totals in the first */
  block *taken; /* the chains that took the population's last trajectory */
  block *position, *momentum, *force, *gradient, *value_before, *length, *matrix[4], *vector;
  double *columns[2], *spare; /* for the driver; for renew_metric() */
};

INLINE int n_varying(const sampler_plan *p) {
  return p->model->mixing.n_varying;
}

INLINE int n_gains(const sampler_plan *p) {
  return p->scalars_move ? direct_slots(p->model) : n_varying(p);
}

INLINE size_t evaluation_size(const sampler_plan *p) {
  return 1 + (size_t)n_varying(p) + n_gains(p);
}

/* The sources before the draws. */
INLINE int n_levels(const sampler_plan *p) {
  return 1 + p->n_shifters;
}

INLINE int n_sources(const sampler_plan *p) {
  return n_levels(p) + p->model->mixing.dim;
}

/* Where entry (row, column) of a block's factor lies among the values. */
INLINE size_t factor_value(const sampler_plan *p, const normal_block *b, int row, int column) {
  return (size_t)b->class_number * class_values(p) + p->first_cell[b->coef[row] + 1] - b->size +
         column;
}

INLINE size_t mean_value(const sampler_plan *p, const normal_block *b, int i) {
  return (size_t)b->class_number * class_values(p) + b->mean_cell[i];
}

static evaluation lay_evaluation(arena *a, const sampler_plan *p) {
  block *all = take(a, evaluation_size(p), sizeof(block));
  return all ? (evaluation){all, all + 1, all + 1 + n_varying(p)} : (evaluation){0};
}

static person_state lay_person(arena *a, const sampler_plan *p) {
  person_state s;
  TAKE(s.z, p->model->mixing.dim), TAKE(s.class_number, 1);
  s.now = lay_evaluation(a, p), s.tried = lay_evaluation(a, p);
  TAKE(s.step, 1), TAKE(s.moments, 2 * (size_t)n_varying(p));
  s.metric = lay_metric(a, p->model->mixing.dim);
  return s;
}

INLINE person_state person_in(const sampler *s, int person) {
  arena a = {s->state.people + person * s->state.person_bytes, 0};
  return lay_person(&a, s->plan);
}

/* `factor` is room for both metrics of each block, or NULL. */
static chain_state lay_state(arena *a, const sampler_plan *p, metric *factor) {
  chain_state s = {.factor = factor, .scale = factor ? factor + p->n_blocks : NULL};
  TAKE(s.counts, 1), TAKE(s.value, p->n_values), TAKE(s.coordinate, p->n_coordinates);
  TAKE(s.log_density, 1), TAKE(s.gradient, p->n_coordinates);
  s.dense = lay_metric(a, dense_size(p));
  for (int b = 0; b < 2 * p->n_blocks; b++) {
    const metric own = lay_metric(a, p->blocks[b % p->n_blocks].size);
    if (factor)
      factor[b] = own;
  }
  arena one = {0};
  if (p->model)
    lay_person(&one, p);
  s.person_bytes = one.used;
  s.people = take(a, p->n_people, one.used);
  return s;
}

static size_t state_bytes(const sampler_plan *p) {
  arena a = {0};
  lay_state(&a, p, NULL);
  return a.used;
}

static job likelihood_job(const sampler_plan *p, const double *slot) {
  return (job){.model = p->model, .slot = slot, .draws = {.n = 1, .n_groups = 1}, .gradient = true};
}

static person_space lay_person_space(arena *a, const sampler_plan *p) {
  const size_t dim = p->model->mixing.dim;
  const job j = likelihood_job(p, NULL);
  person_space w = {.likelihood = lay(a, &j), .trial = lay_evaluation(a, p)};
  TAKE(w.value, class_values(p)), TAKE(w.slope, class_values(p));
  TAKE(w.source, n_sources(p)), TAKE(w.rate, dim), TAKE(w.by_source, n_sources(p));
  TAKE(w.z, dim), TAKE(w.momentum, dim), TAKE(w.force, dim), TAKE(w.log_share, p->n_classes);
  TAKE(w.slot, layout_of(&j).stride), TAKE(w.score, layout_of(&j).stride);
  TAKE(w.tile_source, (size_t)TILE * n_sources(p)),
      TAKE(w.tile_evaluation, TILE * evaluation_size(p));
  TAKE(w.spare, 2 * dim * padded(dim, 8));
  take(a, 1, 4096); /* keeps threads off each other's pages */
  return w;
}

/* The coordinates, the blocks' means, and then each factor by column, or the lengths of its rows.
 */
static size_t position_size(const sampler_plan *p, bool scaling) {
  size_t n = dense_size(p);
  for (int b = 0; b < p->n_blocks; b++)
    n += (size_t)p->blocks[b].size * (scaling ? 1 : p->blocks[b].size);
  return n;
}

/* The products of the levels and a block's indices, as a lower triangle by row. */
INLINE size_t product_size(const sampler_plan *p, const normal_block *b) {
  return pairs_of((size_t)n_levels(p) + b->size);
}

static void lay_scratch(arena *a, sampler *s) {
  const sampler_plan *p = s->plan;
  size_t side = 0, products = 0, dense = dense_size(p);
  for (const normal_block *b = p->blocks; b < p->blocks + p->n_blocks; b++) {
    side = (size_t)fmax((double)side, fmax(b->n_means, n_levels(p) + b->size));
    products += product_size(p, b);
  }
  s->most_sums = (size_t)fmax((double)products, 1.0 + p->n_values);
  TAKE(s->sums, s->n_tasks * s->most_sums), TAKE(s->taken, 1), TAKE(s->value_before, p->n_values);
  TAKE(s->position, position_size(p, false)), TAKE(s->momentum, position_size(p, false));
  TAKE(s->force, position_size(p, false)), TAKE(s->gradient, p->n_coordinates),
      TAKE(s->vector, side + dense);
  TAKE(s->alike, p->model ? n_varying(p) : 0);
  TAKE(s->length, 2 * position_size(p, true));
  for (int i = 0; i < 4; i++)
    TAKE(s->matrix[i], side * side);
  for (int i = 0; i < 2; i++)
    TAKE(s->columns[i], ((size_t)p->n_coordinates + p->n_driven + 1) * CHAINS);
  dense = dense > side ? dense : side;
  TAKE(s->spare, 2 * dense * padded(dense, 8));
  TAKE(s->spaces, s->threads);
  for (int i = 0; p->model && i < s->threads; i++) {
    const person_space own = lay_person_space(a, p);
    if (s->spaces)
      s->spaces[i] = own;
  }
}

#endif

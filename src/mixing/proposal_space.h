/* One thread's scratch space for importance sampling. Matrices are as in simd/small.h, with a row
   for each dimension unless they say otherwise. */
#ifndef RUMFIT_MIXING_PROPOSAL_SPACE_H
#define RUMFIT_MIXING_PROPOSAL_SPACE_H

#include "mixing/job.h"
#include "simd/vec.h"

/* See pilot.h. Draws are stored by variable, `n_blocks` to each. */
typedef struct {
  int n_blocks;
  block *log_weight, *weight, *weighted;
  block *z, *shaped, *score, *gain; /* [dim] of each; [n_varying] */
  double *mean_z, *mean_score, *mean_gain;
  double *gain_by_z, *gain_by_score, *slope; /* [n_varying] rows */
  double *matrix[6];
  double *mode, *search; /* see mode.h */
  int *smooth_link;      /* see shelf.h */
  double *covariance;    /* [COMPONENTS] matrices; see components_fit.h */
  vec *moments;
} pilot_space;

/* See transport.h. */
typedef struct {
  double *w, *n, *ww;  /* [dim][n_varying], and twice [n_varying][n_varying] */
  double *mean_u;      /* [direct_slots()][dim + 1] */
  block *g, *q, *half; /* [direct_slots()] by 1, 1 and n_varying */
} transport_space;

/* See proposal.h for the letters. */
typedef struct {
  size_t stride;
  double *root;                     /* [n_varying] rows: R */
  double *effect, *upper, *inverse; /* V', U and C */
  double *factor;                   /* C B */
  double *residual, *mean, *centre; /* r, mu, and mu + C d */
  double *vector[3], *matrix[2];
  block *z, *rate, *score;    /* [dim] standard normals, the shapes' slopes, and d log posterior */
  const double *components;   /* the person's, or NULL; see components.h */
  block *y, *logistic, *part; /* [dim] twice, and [COMPONENTS] */
  block *term;                /* for each block of draws; see cap.h */
  double *term_shift;
  pilot_space pilot;
  transport_space transport;
} proposal_space;

/* How many sums over draws differentiating a proposal takes, and how many transport.h takes. */
static inline size_t motion_sums(const model *m) {
  return (size_t)m->mixing.dim * (m->mixing.dim + 3) / 2;
}

static inline size_t transport_sums(const model *m) {
  return (size_t)direct_slots(m) * (m->mixing.dim + 1);
}

/* Padding must be finite, so these start at zero. */
static double *take_rows(arena *a, size_t n_rows, size_t stride) {
  double *rows = take(a, n_rows * stride, sizeof(double));
  return rows ? memset(rows, 0, sizeof(double) * n_rows * stride) : NULL;
}

static void lay_pilot(arena *a, const job *j, size_t stride, pilot_space *p) {
  const size_t dim = j->model->mixing.dim, n_varying = j->model->mixing.n_varying;
  const size_t n = p->n_blocks = (int)(padded(j->draws.n, BLOCK) / BLOCK);
  TAKE(p->log_weight, n), TAKE(p->weight, n), TAKE(p->weighted, n);
  TAKE(p->z, dim * n), TAKE(p->shaped, dim * n), TAKE(p->score, dim * n),
      TAKE(p->gain, n_varying * n);
  TAKE(p->mean_z, dim), TAKE(p->mean_score, dim), TAKE(p->mean_gain, n_varying);
  p->gain_by_z = take_rows(a, n_varying, stride);
  p->gain_by_score = take_rows(a, n_varying, stride);
  p->slope = take_rows(a, n_varying, stride);
  for (int i = 0; i < 6; i++)
    p->matrix[i] = take_rows(a, dim, stride);
  TAKE(p->mode, dim * (dim + 1)), TAKE(p->search, dim * (3 * dim + 5) + 1);
  TAKE(p->smooth_link, n_varying);
  if (j->model->mixing.skewed) {
    p->covariance = take_rows(a, COMPONENTS * dim, stride);
    TAKE(p->moments, COMPONENTS * pairs_of(dim + 1));
  }
}

static void lay_transport(arena *a, const model *m, transport_space *t) {
  const size_t n = direct_slots(m), n_varying = m->mixing.n_varying;
  TAKE(t->w, m->mixing.dim * n_varying), TAKE(t->n, n_varying * n_varying);
  TAKE(t->ww, n_varying * n_varying), TAKE(t->mean_u, transport_sums(m));
  TAKE(t->g, n), TAKE(t->q, n), TAKE(t->half, n * n_varying);
}

static void lay_proposal(arena *a, const job *j, proposal_space *s) {
  const size_t dim = j->model->mixing.dim, stride = s->stride = padded(dim, 8);
  if (!j->draws.proposal && !j->centring)
    return;
  s->root = take_rows(a, j->model->mixing.n_varying, stride);
  double **square[] = {&s->effect, &s->upper, &s->inverse, &s->factor, s->matrix, s->matrix + 1};
  for (int i = 0; i < 6; i++)
    *square[i] = take_rows(a, dim, stride);
  double **row[] = {&s->residual, &s->mean, &s->centre, s->vector, s->vector + 1, s->vector + 2};
  for (int i = 0; i < 6; i++)
    *row[i] = take_rows(a, 1, stride);
  TAKE(s->z, dim), TAKE(s->rate, dim), TAKE(s->score, dim);
  if (j->model->mixing.skewed) {
    const size_t n_blocks = MOST_REPEATS * padded(j->draws.n, BLOCK) / BLOCK;
    TAKE(s->y, dim), TAKE(s->logistic, dim), TAKE(s->part, COMPONENTS);
    TAKE(s->term, n_blocks), TAKE(s->term_shift, n_blocks);
  }
  if (j->centring)
    lay_pilot(a, j, stride, &s->pilot);
  if (j->hessian)
    lay_transport(a, j->model, &s->transport);
}

#endif

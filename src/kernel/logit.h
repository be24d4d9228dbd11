/* The logit kernel, whose first leaf is the chosen one. */
#ifndef RUMFIT_KERNEL_LOGIT_H
#define RUMFIT_KERNEL_LOGIT_H

#include "kernel/tile.h"
#include "model/indexed.h"
#include "simd/matrix.h"

/* For the Hessian. */
typedef struct {
  double *row_weight;  /* [rows of a tile] */
  double *spare_score; /* [BLOCK][stride] */
  int *nonzero;
} logit_space;

static void *logit_lay(arena *a, const tile *t, size_t stride) {
  logit_space s;
  TAKE(s.row_weight, stride ? (size_t)BLOCK * t->model->most.rows : 0);
  TAKE(s.spare_score, WIDEST_BLOCK * stride), TAKE(s.nonzero, stride);
  return keep(a, &s, sizeof s);
}

static void logit_predict(tile *t) {
  softmax(t->value, t->n_leaves, t->slope, &t->log_p);
}

static void logit_choose(tile *t, bool gradient) {
  (void)gradient;
  logit_predict(t);
  BY_VEC(&t->log_p, t->value[0].v[u] - t->log_p.v[u]);
  /* The sum of the others keeps its digits where 1 - p would lose them. */
  block_fill(t->slope, 0);
  for (int i = 1; i < t->n_leaves; i++) {
    EACH_VEC (u) {
      t->slope[0].v[u] += t->slope[i].v[u];
      t->slope[i].v[u] = -t->slope[i].v[u];
    }
  }
}

/* Adds the second derivatives by a situation's scale, alone and with the coefficients, that come
   from its rows. The tile's values and slopes are both times the scale. */
static void add_scale_terms(const tile *t, int lane, double weight, size_t stride,
                            double *hessian) {
  const model *m = t->model;
  const int situation = t->first + lane, n_dense = m->utility.n_dense;
  const int k = m->utility.n_coefs + t->spec->scale[situation];
  const double scale = t->scale.lane[lane], *x = packed_x(m, situation);
  double *to = hessian + k * stride;
  for (int i = 0; i < rows_in(m, situation); i++) {
    const double slope = weight * t->slope[i].lane[lane] / scale;
    const double lead = t->value[i].lane[lane] - t->value[0].lane[lane], cross = slope * (lead + 1);
    if (slope == 0)
      continue;
    const double *dense = i > 0 ? x + (size_t)(i - 1) * n_dense : NULL;
    add_attributes(m, m->sets.first_row[situation] + i, dense, cross, to);
    to[k] += slope * (lead / scale) * (lead / scale);
  }
}

/* The logit's Hessian is the sum over situations of w (mean mean' - sum over rows of p x x'), and
   the mean of x is the chosen row less the score. With a scale, x is the gradient of the scaled
   utility. Here each situation is a person. */
static void logit_add_hessian(const tile *t, const double *score, size_t stride, double *hessian) {
  const model *m = t->model;
  const logit_space *w = t->own;
  const int first = t->first, n = t->n_situations;
  const utility_spec *spec = &m->utility;
  double weight[BLOCK];
  int n_packed = 0;
  for (int s = 0; s < n; s++) {
    const int row = m->sets.first_row[first + s], rows = rows_in(m, first + s);
    const double scale = t->scale.lane[s];
    weight[s] = person_weight(m, first + s);
    for (int i = 1; i < rows; i++)
      w->row_weight[n_packed++] = weight[s] * scale * t->slope[i].lane[s];
    if (t->spec->scale)
      add_scale_terms(t, s, weight[s], stride, hessian);
    if (spec->n_indexed == 0)
      continue;
    add_indexed_square(m, row, NULL, weight[s] * scale * (t->slope[0].lane[s] - scale), hessian,
                       stride);
    for (int i = 1; i < rows; i++)
      add_indexed_square(m, row + i, packed_x(m, first + s) + (size_t)(i - 1) * spec->n_dense,
                         w->row_weight[n_packed - rows + i], hessian, stride);
    memcpy(w->spare_score + s * stride, score + s * stride, sizeof(double) * stride);
    add_indexed(m, row, -scale, w->spare_score + s * stride);
  }
  gram_add(hessian, stride, packed_x(m, first), spec->n_dense, w->row_weight, n_packed,
           spec->n_dense);
  gram_add_sparse(hessian, stride, spec->n_indexed ? w->spare_score : score, stride, weight, n,
                  direct_slots(m), w->nonzero);
}

static bool logit_has_hessian(const model *m) {
  return m->fused;
}

static const kernel logit_kernel = {
    .facts = {.name = "logit",
              .title = "logit",
              .nested = "gev",
              .fuses = true,
              .has_hessian = logit_has_hessian},
    .lay = logit_lay,
    .choose = logit_choose,
    .predict = logit_predict,
    .add_hessian = logit_add_hessian,
};

#endif

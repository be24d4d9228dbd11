/* The fast path: a person's logit likelihood from differenced utilities, lanes across draws. The
   denominators are multiplied, so that a logarithm is taken only when their product grows large. */
#ifndef RUMFIT_MIXING_FUSED_H
#define RUMFIT_MIXING_FUSED_H

#include "mixing/workspace.h"
#include "simd/elementary.h"
#include "simd/matrix.h"

/* One situation, the `n` rows from `first`, with utilities of any size: sets its slopes, and
   subtracts the log of its denominator from at->like. */
__attribute__((noinline)) static void fused_carefully(lanes *at, matrix_view x, int n_varying,
                                                      size_t first, int n) {
  block *row = at->slope + first;
  x.at += first * x.row_step;
  combine(row, n, x, at->coef, n_varying, at->base + first);
  EACH_VEC (u) {
    vec peak = splat(0);
    for (int i = 0; i < n; i++)
      peak = vec_max(row[i].v[u], peak);
    vec sum = vec_exp(-peak);
    for (int i = 0; i < n; i++)
      sum += row[i].v[u] = vec_exp(row[i].v[u] - peak);
    for (int i = 0; i < n; i++)
      row[i].v[u] /= -sum;
    at->like.v[u] -= peak + vec_log(sum);
  }
}

/* Sets at->like, and with `gradient` at->slope, from at->coef. Utilities are in base 2 here, and
   are replaced by their slopes, so that a person's rows stay in the first-level cache. */
INLINE void fused_choose(const model *m, lanes *at, const bool gradient) {
  const int n_varying = m->mixing.n_varying;
  const matrix_view x = {packed_x(m, at->first_situation), m->utility.n_dense, 1};
  for (int k = 0; k < n_varying; k++)
    BY_VEC(at->gain + k, at->coef[k].v[u] * LOG2_E);
  combine(at->slope, at->n_rows, x, at->gain, n_varying, at->binary_base);
  block *row = at->slope, product;
  /* The next stored draws arrive from memory during this loop, which has loads to spare. */
  const double *ahead = at->ahead;
  for (int i = 0, n = at->n_rows; i < n; i++) {
    if (i < at->lines_ahead)
      __builtin_prefetch(ahead + (size_t)8 * i, 0, 2);
    BY_VEC(row + i, vec_exp2(row[i].v[u]));
  }
  block_fill(&product, 1);
  at->in_logs = false;
  const int *bound = m->sets.first_row + at->first_situation, *end = bound + at->n_situations;
  for (; bound < end; bound++) {
    const int n = bound[1] - bound[0] - 1;
    block sum, grown;
    block_fill(&sum, 1);
    for (int i = 0; i < n; i++)
      BY_VEC(&sum, sum.v[u] + row[i].v[u]);
    BY_VEC(&grown, product.v[u] * sum.v[u]);
    if (__builtin_expect(all_below(block_fold(&grown), 1e100), 1)) {
      BY_VEC(&product, grown.v[u]);
      if (gradient) {
        BY_VEC(&sum, -1 / sum.v[u]);
        for (int i = 0; i < n; i++)
          BY_VEC(row + i, row[i].v[u] * sum.v[u]);
      }
    } else {
      BY_VEC(&at->like, (at->in_logs ? at->like.v[u] : splat(0)) - vec_log(product.v[u]));
      at->in_logs = true;
      block_fill(&product, 1);
      fused_carefully(at, x, n_varying, row - at->slope, n);
    }
    row += n;
  }
  if (at->in_logs)
    BY_VEC(&at->like, at->like.v[u] - vec_log(product.v[u]));
  else
    BY_VEC(&at->like, 1 / product.v[u]);
}

#endif

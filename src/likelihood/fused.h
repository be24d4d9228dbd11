/* The fast path: a person's logit likelihood from differenced utilities, lanes across draws. The
   denominators are multiplied, so that a logarithm is taken only when their product grows large. */
#ifndef RUMFIT_LIKELIHOOD_FUSED_H
#define RUMFIT_LIKELIHOOD_FUSED_H

#include "likelihood/workspace.h"
#include "simd/elementary.h"

/* One situation with any utilities: subtracts the log of its denominator from `log_like`. */
static void fused_carefully(const block *utility, int n, block *slope, block *log_like) {
  EACH_VEC (u) {
    vec peak = splat(0);
    for (int i = 0; i < n; i++)
      peak = vec_max(utility[i].v[u], peak);
    vec sum = vec_exp(-peak);
    for (int i = 0; i < n; i++)
      sum += slope[i].v[u] = vec_exp(utility[i].v[u] - peak);
    for (int i = 0; i < n; i++)
      slope[i].v[u] /= -sum;
    log_like->v[u] -= peak + vec_log(sum);
  }
}

/* Sets at->like, and with `gradient` at->slope, from at->utility. */
INLINE void fused_choose(const model *m, lanes *at, const bool gradient) {
  const block *utility = at->utility;
  block *slope = at->slope, product;
  block_fill(&product, 1);
  block_fill(&at->like, 0);
  at->in_logs = false;
  for (int t = at->first_situation; t < at->first_situation + at->n_situations; t++) {
    const int n = rows_in(m, t) - 1;
    block sum, grown;
    block_fill(&sum, 1);
    for (int i = 0; i < n; i++) {
      EACH_VEC (u) {
        const vec term = vec_exp(utility[i].v[u]);
        sum.v[u] += term;
        if (gradient)
          slope[i].v[u] = term;
      }
    }
    BY_VEC(&grown, product.v[u] * sum.v[u]);
    if (__builtin_expect(all_below(block_fold(&grown), 1e100), 1)) {
      BY_VEC(&product, grown.v[u]);
      if (gradient) {
        BY_VEC(&sum, -1 / sum.v[u]);
        for (int i = 0; i < n; i++)
          BY_VEC(slope + i, slope[i].v[u] * sum.v[u]);
      }
    } else {
      at->in_logs = true;
      BY_VEC(&at->like, at->like.v[u] - vec_log(product.v[u]));
      block_fill(&product, 1);
      fused_carefully(utility, n, slope, &at->like);
    }
    utility += n;
    slope += n;
  }
  if (at->in_logs)
    BY_VEC(&at->like, at->like.v[u] - vec_log(product.v[u]));
  else
    BY_VEC(&at->like, 1 / product.v[u]);
}

#endif

/* Nested errors in the MDCEV model (Pinjari and Bhat, 2010).

   With `share` the chance that the best good lies in a nest, a nest in which q goods are consumed
   has the series in z with the terms B(q, k) (share z)^k, where

     B(q + 1, k) = B(q, k - 1) + (q / theta - k) B(q, k),   B(0, 0) = 1.

   The density has each consumed good's chance within its nest, times the sum over k of (k - 1)!
   times term k of the product of all series. A good in no nest is one with theta = 1. */
#ifndef RUMFIT_KERNEL_MDCEV_NESTS_H
#define RUMFIT_KERNEL_MDCEV_NESTS_H

#include "kernel/mdcev_space.h"

#define IN_NEST(k, s) (g->nest[k].v[u] == splat((s) + 1))
#define CONSUMED(k) CHOOSE(g->amount[k].v[u] > splat(0), splat(1), splat(0))

/* Sets a nest's logsum, its count of consumed goods, and B with its derivative by theta. */
static void open_nest(const tile *t, int s, int u) {
  const mdcev_space *g = t->own;
  const int n = t->n_leaves;
  const double theta = t->slot[theta_slots(t) + s];
  block *series = g->series + (size_t)s * (n + 1), *by_theta = g->by_theta + (size_t)s * (n + 1);
  vec peak = splat(ABSENT), sum = splat(1e-300), count = {0};
  for (int k = 0; k <= n; k++)
    series[k].v[u] = splat(k == 0), by_theta[k].v[u] = splat(0);
  for (int i = 0; i < n; i++)
    peak = vec_max(peak, CHOOSE(IN_NEST(i, s), g->index[i].v[u], splat(ABSENT)));
  for (int i = 0; i < n; i++) {
    sum += CHOOSE(IN_NEST(i, s), vec_exp((g->index[i].v[u] - peak) / theta), splat(0));
    const vec joins = CHOOSE(IN_NEST(i, s), CONSUMED(i), splat(0));
    for (int k = i + 1; k >= 0; k--) {
      const vec stay = count / theta - k, own = series[k].v[u], slope = by_theta[k].v[u];
      const vec below = k > 0 ? series[k - 1].v[u] : splat(0);
      const vec slope_below = k > 0 ? by_theta[k - 1].v[u] : splat(0);
      series[k].v[u] = CHOOSE(joins > splat(0), below + stay * own, own);
      by_theta[k].v[u] = CHOOSE(joins > splat(0),
                                slope_below + stay * slope - count / (theta * theta) * own, slope);
    }
    count += joins;
  }
  g->logsum[s].v[u] = peak + theta * vec_log(sum);
  g->count[s].v[u] = count;
}

/* The sum over k of (k - 1)! times term k of the product, times z for each of `singles`. Nest
   `varied` has the terms `other` in place of its own, times k if `by_degree`. */
static vec series_sum(const tile *t, int u, vec singles, int varied, const block *other,
                      bool by_degree) {
  const mdcev_space *g = t->own;
  const int n = t->n_leaves;
  block *p = g->product;
  for (int k = 0; k <= n; k++)
    p[k].v[u] = CHOOSE(singles == splat(k), splat(1), splat(0));
  for (int s = 0; s < mdcev_nests(t->spec); s++) {
    const block *terms = (s == varied ? other : g->series) + (size_t)s * (n + 1);
    for (int k = n; k >= 0; k--) {
      vec sum = {0};
      for (int m = 0; m <= k; m++)
        sum += terms[m].v[u] * p[k - m].v[u] * (s == varied && by_degree ? (double)m : 1.0);
      p[k].v[u] = sum;
    }
  }
  vec total = {0};
  for (int k = n; k > 0; k--)
    total = total * (double)k + p[k].v[u];
  return total;
}

/* Adds to the slopes by a nest's indices and theta. `pull` is the derivative by its logsum. */
static void nest_slopes(tile *t, int s, int u, vec pull, vec by_theta) {
  const mdcev_space *g = t->own;
  const double theta = t->slot[theta_slots(t) + s];
  for (int i = 0; i < t->n_leaves; i++) {
    const vec gap = CHOOSE(IN_NEST(i, s), (g->index[i].v[u] - g->logsum[s].v[u]) / theta, splat(0));
    const vec within = CHOOSE(gap < splat(1), vec_exp(gap), splat(0));
    const vec slope = CHOOSE(IN_NEST(i, s), CONSUMED(i) / theta + pull * within, splat(0));
    t->slope[i].v[u] += slope;
    by_theta -= CHOOSE(slope != splat(0), slope * gap, splat(0));
  }
  t->kernel_slope[theta_slots(t) + s].v[u] += by_theta;
}

/* The logarithm of the errors' part of the density. Sets the slopes to its derivatives by the
   indices. */
static vec nested_density(tile *t, int u, bool gradient) {
  const mdcev_space *g = t->own;
  const int n = t->n_leaves, nests = mdcev_nests(t->spec);
  vec peak = splat(ABSENT), sum = {0}, singles = {0}, log_p = {0};
  for (int i = 0; i < n; i++)
    peak = vec_max(peak, g->index[i].v[u]);
  for (int s = 0; s < nests; s++) {
    open_nest(t, s, u);
    sum += vec_exp(g->logsum[s].v[u] - peak);
  }
  for (int i = 0; i < n; i++)
    sum += CHOOSE(IN_NEST(i, -1), vec_exp(g->index[i].v[u] - peak), splat(0));
  const vec logsum = peak + vec_log(sum);
  for (int i = 0; i < n; i++) {
    singles += CHOOSE(IN_NEST(i, -1), CONSUMED(i), splat(0));
    log_p += CHOOSE(IN_NEST(i, -1), CONSUMED(i) * (g->index[i].v[u] - logsum), splat(0));
    for (int s = 0; s < nests; s++)
      log_p +=
          CHOOSE(IN_NEST(i, s), CONSUMED(i) * (g->index[i].v[u] - g->logsum[s].v[u]), splat(0)) /
          t->slot[theta_slots(t) + s];
  }
  /* One power of the share stays outside each series, so that a tiny one does not underflow. */
  for (int s = 0; s < nests; s++) {
    const vec gap = g->logsum[s].v[u] - logsum;
    vec power = splat(1);
    log_p += CHOOSE(g->count[s].v[u] > splat(0), gap, splat(0));
    for (size_t k = (size_t)s * (n + 1) + 2; k < (size_t)(s + 1) * (n + 1); k++) {
      power *= vec_exp(gap);
      g->series[k].v[u] *= power, g->by_theta[k].v[u] *= power;
    }
  }
  const vec total = series_sum(t, u, singles, -1, NULL, false);
  vec degree = singles;
  for (int s = 0; gradient && s < nests; s++)
    degree += g->worth[s].v[u] = series_sum(t, u, singles, s, g->series, true) / total;
  for (int i = 0; gradient && i < n; i++)
    t->slope[i].v[u] =
        CHOOSE(IN_NEST(i, -1), CONSUMED(i) - degree * vec_exp(g->index[i].v[u] - logsum), splat(0));
  for (int s = 0; gradient && s < nests; s++) {
    const vec pull = g->worth[s].v[u] - degree * vec_exp(g->logsum[s].v[u] - logsum) -
                     g->count[s].v[u] / t->slot[theta_slots(t) + s];
    nest_slopes(t, s, u, pull, series_sum(t, u, singles, s, g->by_theta, false) / total);
  }
  return log_p + vec_log(total);
}

#endif

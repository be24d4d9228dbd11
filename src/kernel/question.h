/* Logit kernels for a whole question, whose time and memory are linear in its alternatives. */
#ifndef RUMFIT_KERNEL_QUESTION_H
#define RUMFIT_KERNEL_QUESTION_H

#include "kernel/alternatives.h"

/* Rankings and counts. Rows run from the best down, and L[k] is the logsum of those from k on:

     log P = the sum over rows of own V - risk L, plus a term for each tie.

   `tie` is the size of a group of tied rows at its first, and 0 elsewhere. */
enum { ORDER_OWN, ORDER_RISK, ORDER_TIE, ORDER_OBSERVED };
/* More would overflow the integrand of add_tie(). */
enum { MOST_TIED = 100 };

typedef struct {
  block *logsum, *risk, *odds, *part; /* [leaves] */
} question_space;

static void *question_lay(arena *a, const tile *t, size_t stride) {
  (void)stride;
  const int n = t->model->most.leaves;
  question_space q;
  TAKE(q.logsum, n), TAKE(q.risk, n), TAKE(q.odds, n), TAKE(q.part, n);
  return keep(a, &q, sizeof q);
}

/* (1 - exp(-z)) / z */
INLINE vec mean_decay(vec z, vec decay) {
  static const double series[] = {1, -1.0 / 2, 1.0 / 6, -1.0 / 24, 1.0 / 120, -1.0 / 720};
  return CHOOSE(z < splat(0.01), polynomial(z, series, 5), (1 - decay) / vec_max(z, splat(0.01)));
}

/* The chance that the n rows from `first` all beat the rest is the integral over s > 0 of exp(-s)
   times the product of 1 - exp(-r s), where r is a row's odds against the rest. It is a trapezoid
   sum in x, with s = exp(x - exp(-x)). Each factor is divided by r / (1 + r), so that none is tiny.
   `counts` is 1 in the lanes that have this tie. */
static void add_tie(tile *t, int first, int n, const block *counts) {
  const question_space *q = t->own;
  const double step = fmin(0.125, 0.6 / sqrt(n)), lowest = -3.4;
  const int n_nodes = (int)((log(n + 8 * sqrt(n) + 30) - lowest) / step) + 1;
  EACH_VEC (u) {
    const vec_bits own = (vec_bits)(counts->v[u] > splat(0));
    vec total = {0}, level = {0};
    for (int k = first; k < first + n; k++) {
      const vec lead = vec_blend(own, t->value[k].v[u] - q->logsum[first + n].v[u], splat(0));
      const vec capped = vec_min(lead, splat(100));
      q->odds[k].v[u] = vec_exp(capped);
      q->part[k].v[u] = splat(0);
      level += capped - vec_log(1 + q->odds[k].v[u]);
    }
    for (int node = 0; node < n_nodes; node++) {
      const double x = lowest + node * step, s = exp(x - exp(-x));
      vec term = splat(step * s * (1 + exp(-x)) * exp(-s)), rate[MOST_TIED];
      for (int k = 0; k < n; k++) {
        const vec r = q->odds[first + k].v[u], decay = vec_exp(-r * s);
        const vec mean = mean_decay(r * s, decay);
        term *= mean * s * (1 + r);
        rate[k] = decay / mean;
      }
      total += term;
      for (int k = 0; k < n; k++)
        q->part[first + k].v[u] += term * rate[k];
    }
    t->log_p.v[u] += counts->v[u] * (level + vec_log(total));
    for (int k = first; k < first + n; k++) {
      const vec slope = counts->v[u] * q->part[k].v[u] / total;
      t->slope[k].v[u] += slope;
      q->risk[first + n].v[u] += slope;
    }
  }
}

static void add_ties_at(tile *t, int leaf) {
  block size, counts;
  tile_observed(t, ORDER_TIE, leaf, 0, &size);
  for (int lane = 0; lane < BLOCK; lane++) {
    const double n = size.lane[lane];
    if (!(n > 1 && n <= MOST_TIED && leaf + n < t->n_leaves))
      continue;
    BY_LANE(&counts, size.lane[i] == n);
    BY_LANE(&size, size.lane[i] == n ? 0 : size.lane[i]);
    add_tie(t, leaf, (int)n, &counts);
  }
}

static void order_choose(tile *t, bool gradient) {
  const question_space *q = t->own;
  const int last = t->n_leaves - 1;
  block_fill(&t->log_p, 0);
  for (int k = last; k >= 0; k--) {
    tile_observed(t, ORDER_OWN, k, 0, t->slope + k);
    tile_observed(t, ORDER_RISK, k, 0, q->risk + k);
    EACH_VEC (u) {
      const vec v = t->value[k].v[u], rest = k < last ? q->logsum[k + 1].v[u] : splat(ABSENT);
      const vec logsum = vec_max(v, rest) + vec_log(1 + vec_exp(-vec_abs(v - rest)));
      q->logsum[k].v[u] = logsum;
      t->log_p.v[u] += t->slope[k].v[u] * v - q->risk[k].v[u] * logsum;
    }
  }
  for (int k = 0; k < last; k++)
    add_ties_at(t, k);
  block held = {0};
  for (int k = 0; gradient && k <= last; k++) {
    EACH_VEC (u) {
      const vec logsum = q->logsum[k].v[u], before = q->logsum[k > 0 ? k - 1 : 0].v[u];
      held.v[u] = held.v[u] * vec_exp(logsum - before) + q->risk[k].v[u];
      t->slope[k].v[u] -= held.v[u] * vec_exp(t->value[k].v[u] - logsum);
    }
  }
}

/* The best and the worst as one choice among ordered pairs. The observed values flag the rows that
   may be the best, and the worst: one for each that was answered. The pairs' odds sum to
   A B (1 - the sum of p q), with A and p of the softmax of V, and B and q of that of -V. */
enum { PAIR_BEST, PAIR_WORST, PAIR_OBSERVED };

/* The softmax of `sign` times the utilities of the rows that a column flags, or of all. */
static void flagged_softmax(const tile *t, int column, double sign, block *share, block *logsum) {
  block flag;
  for (int k = 0; k < t->n_leaves; k++) {
    if (column < 0)
      leaf_presence(t, k, &flag);
    else
      tile_observed(t, column, k, 0, &flag);
    BY_VEC(share + k, CHOOSE(flag.v[u] > splat(0), sign * t->value[k].v[u], splat(ABSENT)));
  }
  softmax(share, t->n_leaves, share, logsum);
}

static void pair_choose(tile *t, bool gradient) {
  (void)gradient;
  const question_space *q = t->own;
  block best, worst, high, low, apart;
  flagged_softmax(t, PAIR_BEST, 1, t->slope, &best);
  flagged_softmax(t, PAIR_WORST, -1, q->part, &worst);
  flagged_softmax(t, -1, 1, q->odds, &high);
  flagged_softmax(t, -1, -1, q->risk, &low);
  block_fill(&apart, 1);
  for (int k = 0; k < t->n_leaves; k++)
    BY_VEC(&apart, apart.v[u] - q->odds[k].v[u] * q->risk[k].v[u]);
  BY_VEC(&apart, vec_max(apart.v[u], splat(1e-300)));
  BY_VEC(&t->log_p, best.v[u] - high.v[u] + (worst.v[u] - low.v[u]) - vec_log(apart.v[u]));
  for (int k = 0; k < t->n_leaves; k++)
    BY_VEC(t->slope + k,
           t->slope[k].v[u] - q->part[k].v[u] - (q->odds[k].v[u] - q->risk[k].v[u]) / apart.v[u]);
}

static void question_predict(tile *t) {
  softmax(t->value, t->n_leaves, t->slope, &t->log_p);
}

static bool order_accepts(const kernel_spec *spec) {
  return spec->n_own == 0 && spec->n_observed == ORDER_OBSERVED;
}

static bool pair_accepts(const kernel_spec *spec) {
  return spec->n_own == 0 && spec->n_observed == PAIR_OBSERVED;
}

static const kernel order_kernel = {
    .facts = {.name = "order", .title = "logit", .accepts = order_accepts},
    .lay = question_lay,
    .choose = order_choose,
    .predict = question_predict,
};

static const kernel pair_kernel = {
    .facts = {.name = "pair", .title = "logit", .accepts = pair_accepts},
    .lay = question_lay,
    .choose = pair_choose,
    .predict = question_predict,
};

#endif

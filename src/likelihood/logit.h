/* The logit and binary probit kernels on a tile, whose first leaf is the chosen one. */
#ifndef RUMFIT_LIKELIHOOD_LOGIT_H
#define RUMFIT_LIKELIHOOD_LOGIT_H

#include "draws/normal.h"
#include "likelihood/workspace.h"

/* The value of an alternative or nest that a lane lacks. It is finite, so zero times it is zero. */
#define ABSENT (-1e200)

/* Sets share[i] to exp(x[i]) over the sum of these, and `logsum` to the sum's logarithm. `share`
   may be `x`. */
INLINE void softmax(const block *x, int n, block *share, block *logsum) {
  block peak = x[0], sum = {0};
  if (n == 1) {
    *logsum = peak;
    block_fill(share, 1);
    return;
  }
  for (int i = 1; i < n; i++)
    BY_VEC(&peak, vec_max(x[i].v[u], peak.v[u]));
  for (int i = 0; i < n; i++) {
    EACH_VEC (u) {
      share[i].v[u] = vec_exp(x[i].v[u] - peak.v[u]);
      sum.v[u] += share[i].v[u];
    }
  }
  BY_VEC(logsum, peak.v[u] + vec_log(sum.v[u]));
  BY_VEC(&sum, 1 / sum.v[u]);
  for (int i = 0; i < n; i++)
    BY_VEC(share + i, share[i].v[u] * sum.v[u]);
}

static void logit_predict(tile *t) {
  softmax(t->value, t->n_leaves, t->slope, &t->log_p);
}

static void logit_choose(tile *t) {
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

static double probit_lead(const tile *t, int lane) {
  return t->value[0].lane[lane] - (t->n_leaves > 1 ? t->value[1].lane[lane] : ABSENT);
}

/* The logsum's counterpart is the expected maximum utility. */
static void probit_predict(tile *t) {
  for (int i = 0; i < BLOCK; i++) {
    const double lead = probit_lead(t, i), second = normal_cdf(-lead);
    t->slope[0].lane[i] = normal_cdf(lead);
    if (t->n_leaves > 1)
      t->slope[1].lane[i] = second;
    t->log_p.lane[i] = t->value[0].lane[i] - second * lead + normal_density(lead);
  }
}

static void probit_choose(tile *t) {
  for (int i = 0; i < BLOCK; i++) {
    const double lead = probit_lead(t, i);
    double slope;
    if (lead < -30) { /* Laplace's continued fraction for the density over the probability */
      slope = -lead;
      for (int k = 8; k > 0; k--)
        slope = -lead + k / slope;
      t->log_p.lane[i] = -0.5 * lead * lead - LOG_ROOT_2PI - log(slope);
    } else {
      const double p = normal_cdf(lead);
      slope = normal_density(lead) / p;
      t->log_p.lane[i] = log(p);
    }
    t->slope[0].lane[i] = slope;
    if (t->n_leaves > 1)
      t->slope[1].lane[i] = -slope;
  }
}

#endif

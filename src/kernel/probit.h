/* The binary probit kernel, whose first leaf is the chosen one. */
#ifndef RUMFIT_KERNEL_PROBIT_H
#define RUMFIT_KERNEL_PROBIT_H

#include "draws/normal.h"
#include "kernel/tile.h"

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

static void probit_choose(tile *t, bool gradient) {
  (void)gradient;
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

static const kernel probit_kernel = {
    .facts = {.name = "probit", .title = "binary probit", .n_alternatives = 2},
    .choose = probit_choose,
    .predict = probit_predict,
};

#endif

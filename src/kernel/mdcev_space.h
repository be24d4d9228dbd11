/* The multiple discrete-continuous extreme value model (Bhat, 2008). A situation has a row for each
   good that is available, none of them the chosen one. Within a budget, the amounts x maximise

     the sum of gamma psi ((x / gamma + 1)^alpha - 1) / alpha,   psi = exp(V + sigma error),

   and an outside good has psi (x^alpha - 1) / alpha instead. At alpha = 0 these are logarithms.

   The slots are each good's gamma, which is 0 for an outside good, and sigma. Then may follow each
   good's alpha; and after those, each good's nest from 1 or else 0, and each nest's theta. */
#ifndef RUMFIT_KERNEL_MDCEV_SPACE_H
#define RUMFIT_KERNEL_MDCEV_SPACE_H

#include "kernel/alternatives.h"
#include "kernel/error_draws.h"

/* For a compensating variation, a situation has its rows before a change and then those after it,
   which a further observed value flags. */
enum { MDCEV_AMOUNT, MDCEV_PRICE, MDCEV_BUDGET, MDCEV_OBSERVED, MDCEV_AFTER = MDCEV_OBSERVED };

typedef struct {
  error_draws draws;                             /* for forecasts */
  block *worth, *bought, *demand;                /* [leaves] likewise */
  block *gamma, *alpha, *amount, *price, *index; /* [leaves] */
  block *nest;                                   /* [leaves] */
  block *logsum, *count;                         /* [nests] */
  block *series, *by_theta;                      /* [nests][leaves + 1] */
  block *product;                                /* [leaves + 1] */
} mdcev_space;

INLINE int mdcev_nests(const kernel_spec *spec) {
  const int n = spec->n_own - 3 * spec->n_alternatives - 1;
  return n > 0 ? n : 0;
}

INLINE bool has_alphas(const kernel_spec *spec) {
  return spec->n_own > spec->n_alternatives + 1;
}

static void *mdcev_lay(arena *a, const tile *t, size_t stride) {
  (void)stride;
  const size_t n = t->model->most.leaves, nests = mdcev_nests(t->spec);
  mdcev_space g = {0};
  TAKE(g.gamma, n), TAKE(g.alpha, n), TAKE(g.amount, n), TAKE(g.price, n), TAKE(g.index, n);
  lay_error_draws(a, t, &g.draws);
  TAKE(g.worth, n + nests), TAKE(g.bought, n), TAKE(g.demand, n), TAKE(g.nest, n),
      TAKE(g.product, n + 1);
  TAKE(g.logsum, nests), TAKE(g.count, nests);
  TAKE(g.series, nests * (n + 1)), TAKE(g.by_theta, nests * (n + 1));
  return keep(a, &g, sizeof g);
}

/* Where each kind of slot begins. */
INLINE int sigma_slot(const tile *t) {
  return t->spec->n_alternatives;
}
INLINE int alpha_slots(const tile *t) {
  return t->spec->n_alternatives + 1;
}
INLINE int nest_slots(const tile *t) {
  return 2 * t->spec->n_alternatives + 1;
}
INLINE int theta_slots(const tile *t) {
  return 3 * t->spec->n_alternatives + 1;
}

/* Marginal utility is psi ((x + gamma) / this)^(alpha - 1). */
INLINE vec satiation_unit(vec gamma) {
  return CHOOSE(gamma > splat(0), gamma, splat(1));
}

#endif

/* The kernel of the multiple discrete-continuous extreme value model (Bhat, 2008), in its gamma
   profile. A situation has a row for each good, none of them the chosen one. The amounts x maximise

     the sum of gamma psi log(x / gamma + 1),   psi = exp(V + sigma error),

   within a budget, and an outside good has psi log(x) instead. The slots are each good's gamma,
   which is 0 for an outside good, and then sigma. */
#ifndef RUMFIT_KERNEL_MDCEV_H
#define RUMFIT_KERNEL_MDCEV_H

#include "kernel/alternatives.h"
#include "kernel/error_draws.h"

enum { MDCEV_AMOUNT, MDCEV_PRICE, MDCEV_BUDGET, MDCEV_OBSERVED };

typedef struct {
  error_draws draws;                     /* for forecasts */
  block *worth, *bought, *demand;        /* [leaves] likewise */
  block *gamma, *amount, *price, *index; /* [leaves] for the density */
} mdcev_space;

static void *mdcev_lay(arena *a, const tile *t, size_t stride) {
  (void)stride;
  const int n = t->model->most.leaves;
  mdcev_space g = {0};
  TAKE(g.gamma, n), TAKE(g.amount, n), TAKE(g.price, n), TAKE(g.index, n);
  lay_error_draws(a, t, &g.draws);
  TAKE(g.worth, n), TAKE(g.bought, n), TAKE(g.demand, n);
  return keep(a, &g, sizeof g);
}

INLINE double mdcev_sigma(const tile *t) {
  return t->slot[t->spec->n_alternatives];
}

/* Marginal utility is psi times this, over x + gamma. */
INLINE vec satiation_unit(vec gamma) {
  return CHOOSE(gamma > splat(0), gamma, splat(1));
}

/* `count` goods are consumed, on which `outlay` is the sum of price (x + gamma). The slopes hold
   the shares of the softmax. */
static void mdcev_slopes(tile *t, const block *count, const block *outlay) {
  const mdcev_space *g = t->own;
  const double inverse = 1 / mdcev_sigma(t);
  block by_gamma, *by_sigma = t->kernel_slope + t->spec->n_alternatives;
  BY_VEC(by_sigma, by_sigma->v[u] - (count->v[u] - 1) * inverse);
  for (int k = 0; k < t->n_leaves; k++) {
    EACH_VEC (u) {
      const vec x = g->amount[k].v[u], gamma = g->gamma[k].v[u], reciprocal = 1 / (x + gamma);
      const vec consumed = CHOOSE(x > splat(0), splat(1), splat(0));
      const vec slope = (consumed - count->v[u] * t->slope[k].v[u]) * inverse;
      t->slope[k].v[u] = slope;
      by_sigma->v[u] -= slope * g->index[k].v[u];
      by_gamma.v[u] = consumed * (g->price[k].v[u] / outlay->v[u] - reciprocal) +
                      slope * x * reciprocal / satiation_unit(gamma);
    }
    add_alternative_slopes(t, k, &by_gamma);
  }
}

/* With M goods consumed and `index` the log marginal utility of money in each over sigma, the
   density is (M - 1)! / sigma^(M - 1) times the sum of price (x + gamma) and the product of
   softmax(index) / (x + gamma), both over these goods; and over the price of an outside good. */
static void mdcev_choose(tile *t, bool gradient) {
  mdcev_space *g = t->own;
  const double sigma = mdcev_sigma(t);
  block count = {0}, outlay = {0}, sum = {0}, logsum;
  for (int k = 0; k < t->n_leaves; k++) {
    alternative_slots(t, k, g->gamma + k);
    tile_observed(t, MDCEV_AMOUNT, k, 0, g->amount + k);
    tile_observed(t, MDCEV_PRICE, k, 1, g->price + k);
    EACH_VEC (u) {
      const vec gamma = g->gamma[k].v[u], shifted = g->amount[k].v[u] + gamma;
      const vec cost = g->price[k].v[u] * shifted;
      const vec index = (t->value[k].v[u] + vec_log(satiation_unit(gamma) / cost)) / sigma;
      const vec consumed = CHOOSE(g->amount[k].v[u] > splat(0), splat(1), splat(0));
      const vec order = CHOOSE(count.v[u] > splat(0), count.v[u] / sigma, splat(1));
      g->index[k].v[u] = index;
      sum.v[u] += consumed * (index + vec_log(order / CHOOSE(gamma > splat(0), shifted, cost)));
      count.v[u] += consumed;
      outlay.v[u] += consumed * cost;
    }
  }
  softmax(g->index, t->n_leaves, t->slope, &logsum);
  BY_VEC(&t->log_p, sum.v[u] + vec_log(outlay.v[u]) - count.v[u] * logsum.v[u]);
  if (gradient)
    mdcev_slopes(t, &count, &outlay);
}

/* Sets `worth` to psi over the price at a round's errors, in units of the largest. */
static void draw_worth(const tile *t, int s, int n, mdcev_space *g) {
  block peak;
  block_fill(&peak, ABSENT);
  for (int k = 0; k < n; k++) {
    const block *uniform = g->draws.uniform + tile_alternative(t, s, k);
    EACH_VEC (u) {
      const vec error = -vec_log(-vec_log(uniform->v[u]));
      g->worth[k].v[u] = g->index[k].v[u] + mdcev_sigma(t) * error;
      peak.v[u] = vec_max(g->worth[k].v[u], peak.v[u]);
    }
  }
  for (int k = 0; k < n; k++)
    BY_VEC(g->worth + k, vec_exp(g->worth[k].v[u] - peak.v[u]));
}

/* The algorithm of Pinjari and Bhat (2011). Given the goods that are bought, the marginal utility
   of money is `lambda` = the sum of gamma psi over the budget plus the sum of gamma price. Goods
   join in the order of their worth, for as long as it is above lambda. */
static void allocate_budget(mdcev_space *g, int n, double budget, block *lambda) {
  block above = {0}, below, best;
  block_fill(&below, budget);
  block_fill(&best, INFINITY); /* at first, only an outside good joins */
  blocks_clear(g->bought, n);
  for (int turn = 0; turn <= n; turn++) {
    block next = {0}, margin;
    for (int k = 0; k < n; k++) {
      EACH_VEC (u) {
        const vec gamma = g->gamma[k].v[u], worth = g->worth[k].v[u];
        const vec_bits due = (vec_bits)(worth >= best.v[u]) | (vec_bits)(gamma == splat(0));
        const vec joins = vec_blend(due, 1 - g->bought[k].v[u], splat(0));
        g->bought[k].v[u] += joins;
        above.v[u] += joins * g->price[k].v[u] * satiation_unit(gamma) * worth;
        below.v[u] += joins * g->price[k].v[u] * gamma;
        next.v[u] = vec_max((1 - g->bought[k].v[u]) * worth, next.v[u]);
      }
    }
    BY_VEC(lambda, above.v[u] / below.v[u]);
    BY_VEC(&best, CHOOSE(next.v[u] > lambda->v[u], next.v[u], splat(INFINITY)));
    BY_VEC(&margin, next.v[u] - lambda->v[u]);
    if (all_below(block_peak(&margin), 0))
      return;
  }
}

static void mdcev_forecast(tile *t, int s) {
  mdcev_space *g = t->own;
  const int n = rows_in(t->model, t->first + s), row = tile_row(t, s, 0);
  const double budget = t->spec->observed[MDCEV_BUDGET][row];
  if (budget == 0)
    return;
  for (int k = 0; k < n; k++) {
    const double price = t->spec->observed[MDCEV_PRICE][row + k], log_price = log(price);
    block_fill(g->gamma + k, t->slot[tile_alternative(t, s, k)]);
    block_fill(g->price + k, price);
    spread_situation(t, s, t->value + k, g->index + k);
    BY_VEC(g->index + k, g->index[k].v[u] - log_price);
  }
  blocks_clear(g->demand, n);
  open_error_draws(t, t->spec->n_errors, 0, &g->draws);
  for (int round = 0; round < g->draws.n_rounds; round++) {
    block lambda = {0};
    next_error_draws(t, round, &g->draws);
    draw_worth(t, s, n, g);
    allocate_budget(g, n, budget, &lambda);
    BY_VEC(&lambda, 1 / lambda.v[u]);
    for (int k = 0; k < n; k++) {
      EACH_VEC (u) {
        const vec gamma = g->gamma[k].v[u];
        const vec x = satiation_unit(gamma) * g->worth[k].v[u] * lambda.v[u] - gamma;
        g->demand[k].v[u] += g->draws.counts.v[u] * vec_max(splat(0), x);
      }
    }
  }
  sum_error_draws(t, g->demand, n);
  for (int k = 0; k < n; k++)
    add_to_situation(t, s, 1.0 / g->draws.n, g->demand + k, t->slope + k);
}

/* The mean amounts take the place of probabilities. There is no logsum. */
static void mdcev_predict(tile *t) {
  blocks_clear(t->slope, t->n_leaves);
  block_fill(&t->log_p, NAN);
  for (int s = 0; s < t->n_situations && t->spec->n_errors > 0; s++)
    mdcev_forecast(t, s);
}

static bool mdcev_accepts(const kernel_spec *spec) {
  return spec->n_own == spec->n_alternatives + 1 && spec->n_observed == MDCEV_OBSERVED &&
         (spec->n_errors == 0 || spec->n_errors == spec->n_alternatives);
}

static const kernel mdcev_kernel = {
    .facts = {.name = "mdcev", .title = "MDCEV model", .absolute = true, .accepts = mdcev_accepts},
    .lay = mdcev_lay,
    .choose = mdcev_choose,
    .predict = mdcev_predict,
};

#endif

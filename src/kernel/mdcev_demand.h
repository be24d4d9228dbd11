/* What the MDCEV model forecasts: amounts, and compensating variations. `worth` is psi over the
   price, and the marginal utility of money is lambda, both in units of the largest worth. */
#ifndef RUMFIT_KERNEL_MDCEV_DEMAND_H
#define RUMFIT_KERNEL_MDCEV_DEMAND_H

#include "kernel/mdcev_space.h"

enum { MOST_NEWTON_STEPS = 200, BISECTIONS = 52 };
/* How far log lambda may move to restore a level of utility. */
#define LAMBDA_REACH 60.0

/* A nest's shared error: theta times the logarithm of a positive stable variable (Kanter, 1975). */
static double nest_error(double theta, double first, double second) {
  const double angle = 3.14159265358979323846 * first, rest = 1 - theta;
  if (rest <= 0)
    return 0;
  return theta * log(sin(theta * angle)) - log(sin(angle)) +
         rest * log(sin(rest * angle) / -log(second));
}

/* Sets `worth` to its logarithm at a round's errors. */
static void draw_worth(const tile *t, int s, int n, const mdcev_space *g) {
  const int nests = mdcev_nests(t->spec);
  const block *shared = g->draws.uniform + t->spec->n_alternatives;
  block peak;
  block_fill(&peak, ABSENT);
  for (int m = 0; m < nests; m++)
    BY_LANE(g->logsum + m,
            nest_error(t->slot[theta_slots(t) + m], shared[m].lane[i], shared[nests + m].lane[i]));
  for (int k = 0; k < n; k++) {
    const int good = tile_alternative(t, s, k);
    const double nest = nests > 0 ? t->slot[nest_slots(t) + good] : 0;
    const int m = nest >= 1 && nest <= nests ? (int)nest - 1 : -1;
    EACH_VEC (u) {
      vec error = -vec_log(-vec_log(g->draws.uniform[good].v[u]));
      if (m >= 0)
        error = t->slot[theta_slots(t) + m] * error + g->logsum[m].v[u];
      g->worth[k].v[u] = g->index[k].v[u] + t->slot[sigma_slot(t)] * error;
      peak.v[u] = vec_max(g->worth[k].v[u], peak.v[u]);
    }
  }
  for (int k = 0; k < n; k++)
    BY_VEC(g->worth + k, g->worth[k].v[u] - peak.v[u]);
}

/* The algorithm of Pinjari and Bhat (2011), where every alpha is 0. Given the goods that are
   bought, the marginal utility of money is `lambda` = the sum of gamma psi over the budget plus the
   sum of gamma price. Goods join in the order of their worth, for as long as it is above lambda. */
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

static void closed_demand(mdcev_space *g, int n, double budget) {
  block lambda = {0};
  for (int k = 0; k < n; k++)
    BY_VEC(g->worth + k, vec_exp(g->worth[k].v[u]));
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

/* log((x + gamma) / unit) for the amount x of good k that is bought at log lambda = `level`. */
INLINE vec satiation_at(const mdcev_space *g, int k, int u, vec level) {
  const vec reach = vec_min((g->worth[k].v[u] - level) / (1 - g->alpha[k].v[u]), splat(600));
  return CHOOSE(g->gamma[k].v[u] > splat(0), vec_max(reach, splat(0)), reach);
}

INLINE vec amount_at(const mdcev_space *g, int k, int u, vec level) {
  const vec gamma = g->gamma[k].v[u];
  return satiation_unit(gamma) * vec_exp(satiation_at(g, k, u, level)) - gamma;
}

/* Log lambda at which the first n goods spend the budget. Spending is convex in it, so Newton's
   method rises to it from where one good alone would. */
static vec spending_level(const mdcev_space *g, int n, int u, double budget) {
  vec level = splat(ABSENT);
  for (int k = 0; k < n; k++) {
    const vec gamma = g->gamma[k].v[u], all = budget / g->price[k].v[u] + gamma;
    level = vec_max(level, g->worth[k].v[u] -
                               (1 - g->alpha[k].v[u]) * vec_log(all / satiation_unit(gamma)));
  }
  for (int step = 0; step < MOST_NEWTON_STEPS; step++) {
    vec excess = splat(-budget), slope = splat(1e-300);
    for (int k = 0; k < n; k++) {
      const vec x = amount_at(g, k, u, level), price = g->price[k].v[u];
      excess += price * x;
      slope +=
          CHOOSE(x > splat(0), price * (x + g->gamma[k].v[u]) / (1 - g->alpha[k].v[u]), splat(0));
    }
    level += excess / slope;
    if (all_below(vec_abs(excess), 1e-8 * budget))
      break;
  }
  return level;
}

static vec utility_at(const mdcev_space *g, int first, int last, int u, vec level) {
  static const double series[] = {1, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720};
  vec sum = {0};
  for (int k = first; k < last; k++) {
    const vec reach = satiation_at(g, k, u, level),
              z = vec_min(g->alpha[k].v[u] * reach, splat(600));
    const vec mean =
        CHOOSE(vec_abs(z) < splat(0.01), polynomial(z, series, 5), (vec_exp(z) - 1) / z);
    sum += satiation_unit(g->gamma[k].v[u]) * g->price[k].v[u] * vec_exp(g->worth[k].v[u]) * reach *
           mean;
  }
  return sum;
}

/* The least spending on the goods from `split` to before n that gives the utility which `budget`
   buys of the earlier ones (Lloyd-Smith, 2018). It is infinite if none does. */
static vec restoring_budget(const mdcev_space *g, int split, int n, int u, double budget) {
  const vec start = spending_level(g, split, u, budget), goal = utility_at(g, 0, split, u, start);
  vec level = start, step = splat(LAMBDA_REACH), sum = {0};
  for (int i = 0; i < BISECTIONS; i++) {
    step /= 2;
    level += CHOOSE(utility_at(g, split, n, u, level) > goal, step, -step);
  }
  for (int k = split; k < n; k++)
    sum += g->price[k].v[u] * amount_at(g, k, u, level);
  return CHOOSE(start - level > splat(0.999 * LAMBDA_REACH), splat(INFINITY), sum);
}

static void open_goods(tile *t, int s, int n) {
  mdcev_space *g = t->own;
  for (int k = 0; k < n; k++) {
    const double price = t->spec->observed[MDCEV_PRICE][tile_row(t, s, k)], log_price = log(price);
    const int good = tile_alternative(t, s, k);
    block_fill(g->gamma + k, t->slot[good]);
    block_fill(g->alpha + k, has_alphas(t->spec) ? t->slot[alpha_slots(t) + good] : 0);
    block_fill(g->price + k, price);
    spread_situation(t, s, t->value + k, g->index + k);
    BY_VEC(g->index + k, g->index[k].v[u] - log_price);
  }
  blocks_clear(g->demand, n);
  open_error_draws(t, t->spec->n_errors, 0, &g->draws);
}

static void mdcev_forecast(tile *t, int s) {
  mdcev_space *g = t->own;
  const int n = rows_in(t->model, t->first + s), row = tile_row(t, s, 0);
  const double *budget = t->spec->observed[MDCEV_BUDGET] + row;
  int split = t->spec->n_observed > MDCEV_AFTER ? 1 : n;
  while (split < n && t->spec->observed[MDCEV_AFTER][row + split] == 0)
    split++;
  if (*budget == 0 && split == n)
    return;
  open_goods(t, s, n);
  for (int round = 0; round < g->draws.n_rounds; round++) {
    next_error_draws(t, round, &g->draws);
    draw_worth(t, s, n, g);
    if (split == n && !has_alphas(t->spec)) {
      closed_demand(g, n, *budget);
      continue;
    }
    for (int u = 0; u < VECS; u++) {
      const vec counts = g->draws.counts.v[u];
      if (split < n) {
        const vec needed = *budget > 0 ? restoring_budget(g, split, n, u, *budget) : splat(0);
        g->demand->v[u] += CHOOSE(counts > splat(0), budget[split] - needed, splat(0));
        continue;
      }
      const vec level = spending_level(g, n, u, *budget);
      for (int k = 0; k < n; k++)
        g->demand[k].v[u] += counts * amount_at(g, k, u, level);
    }
  }
  sum_error_draws(t, g->demand, n);
  for (int k = 0; k < n; k++)
    add_to_situation(t, s, 1.0 / g->draws.n, g->demand + k, t->slope + k);
}

/* The mean amounts take the place of probabilities, or a compensating variation that of the first.
   There is no logsum. */
static void mdcev_predict(tile *t) {
  blocks_clear(t->slope, t->n_leaves);
  block_fill(&t->log_p, NAN);
  for (int s = 0; s < t->n_situations && t->spec->n_errors > 0; s++)
    mdcev_forecast(t, s);
}

#endif

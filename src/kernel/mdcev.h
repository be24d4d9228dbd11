/* The density of the MDCEV model; see mdcev_space.h.

   Let M goods be consumed, and `index` be the log marginal utility of money in each good, over
   sigma. With c = (1 - alpha) / (x + gamma), the density is the product of c times the sum of
   price / c, both over these goods; over sigma^(M - 1) and the price of an outside good; times the
   errors' part. Without nests that is (M - 1)! times the product of their softmax(index). */
#ifndef RUMFIT_KERNEL_MDCEV_H
#define RUMFIT_KERNEL_MDCEV_H

#include "kernel/mdcev_demand.h"
#include "kernel/mdcev_nests.h"

/* `outlay` is the sum of price / c. The slopes are by the indices at first. */
static void mdcev_slopes(tile *t, const block *count, const block *outlay) {
  const mdcev_space *g = t->own;
  const double inverse = 1 / t->slot[sigma_slot(t)];
  block by_gamma, by_alpha, *by_sigma = t->kernel_slope + sigma_slot(t);
  BY_VEC(by_sigma, by_sigma->v[u] - (count->v[u] - 1) * inverse);
  for (int k = 0; k < t->n_leaves; k++) {
    EACH_VEC (u) {
      const vec x = g->amount[k].v[u], gamma = g->gamma[k].v[u], reciprocal = 1 / (x + gamma);
      const vec curve = 1 - g->alpha[k].v[u], slope = t->slope[k].v[u] *= inverse;
      const vec part = CONSUMED(k) * (g->price[k].v[u] / (curve * outlay->v[u]) - reciprocal);
      by_sigma->v[u] -= slope * g->index[k].v[u];
      by_gamma.v[u] = part + slope * curve * x * reciprocal / satiation_unit(gamma);
      by_alpha.v[u] = part * (x + gamma) / curve + slope * g->bought[k].v[u];
    }
    add_slopes_from(t, 0, k, &by_gamma);
    if (has_alphas(t->spec))
      add_slopes_from(t, alpha_slots(t), k, &by_alpha);
  }
}

/* Reads a leaf's good, and sets its index; and `bought` to log((x + gamma) / unit). */
static void open_good(const tile *t, int k) {
  const mdcev_space *g = t->own;
  alternative_slots(t, k, g->gamma + k);
  tile_observed(t, MDCEV_AMOUNT, k, 0, g->amount + k);
  tile_observed(t, MDCEV_PRICE, k, 1, g->price + k);
  block_fill(g->alpha + k, 0), block_fill(g->bought + k, 0);
  if (mdcev_nests(t->spec) > 0)
    slots_from(t, nest_slots(t), k, 0, g->nest + k);
  if (has_alphas(t->spec))
    slots_from(t, alpha_slots(t), k, 0, g->alpha + k);
  EACH_VEC (u) {
    const vec unit = satiation_unit(g->gamma[k].v[u]),
              shifted = g->amount[k].v[u] + g->gamma[k].v[u];
    if (has_alphas(t->spec))
      g->bought[k].v[u] = vec_log(shifted / unit);
    g->index[k].v[u] = (t->value[k].v[u] + vec_log(unit / (g->price[k].v[u] * shifted)) +
                        g->alpha[k].v[u] * g->bought[k].v[u]) /
                       t->slot[sigma_slot(t)];
  }
}

static void mdcev_choose(tile *t, bool gradient) {
  const mdcev_space *g = t->own;
  const double sigma = t->slot[sigma_slot(t)];
  const bool nested = mdcev_nests(t->spec) > 0;
  block count = {0}, outlay = {0}, sum = {0}, logsum;
  for (int k = 0; k < t->n_leaves; k++) {
    open_good(t, k);
    EACH_VEC (u) {
      const vec gamma = g->gamma[k].v[u];
      const vec width = (g->amount[k].v[u] + gamma) / (1 - g->alpha[k].v[u]);
      const vec cost = g->price[k].v[u] * width, own = nested ? splat(0) : g->index[k].v[u];
      const vec order =
          CHOOSE(count.v[u] > splat(0), (nested ? splat(1) : count.v[u]) / sigma, splat(1));
      sum.v[u] += CONSUMED(k) * (own + vec_log(order / CHOOSE(gamma > splat(0), width, cost)));
      count.v[u] += CONSUMED(k);
      outlay.v[u] += CONSUMED(k) * cost;
    }
  }
  BY_VEC(&t->log_p, sum.v[u] + vec_log(outlay.v[u]));
  for (int u = 0; nested && u < VECS; u++)
    t->log_p.v[u] += nested_density(t, u, gradient);
  if (!nested) {
    softmax(g->index, t->n_leaves, t->slope, &logsum);
    BY_VEC(&t->log_p, t->log_p.v[u] - count.v[u] * logsum.v[u]);
    for (int k = 0; k < t->n_leaves; k++)
      BY_VEC(t->slope + k, CONSUMED(k) - count.v[u] * t->slope[k].v[u]);
  }
  if (gradient)
    mdcev_slopes(t, &count, &outlay);
}

static bool mdcev_accepts(const kernel_spec *spec) {
  const int n = spec->n_alternatives, nests = mdcev_nests(spec);
  return (spec->n_own == n + 1 || spec->n_own == 2 * n + 1 || nests > 0) &&
         (spec->n_observed == MDCEV_OBSERVED || spec->n_observed == MDCEV_AFTER + 1) &&
         (spec->n_errors == 0 || spec->n_errors == n + 2 * nests);
}

static const kernel mdcev_kernel = {
    .facts = {.name = "mdcev", .title = "MDCEV model", .absolute = true, .accepts = mdcev_accepts},
    .lay = mdcev_lay,
    .choose = mdcev_choose,
    .predict = mdcev_predict,
};

#endif

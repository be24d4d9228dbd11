/* The GEV network kernel on a tile, in logarithms throughout.

   A link from nest m has term = inward value(child) + offset, and is taken with probability
   exp(term - S_m). The probability of a leaf is the sum over paths from the root of the products.

   On a sample of alternatives (Guevara and Ben-Akiva, 2010), S_m sums over the logsum sample with
   expansion weights, each leaf's probability is multiplied by exp(correction), and the result is
   the chosen leaf's part of the sum over the sampled set. The root's S then cancels. A nest that
   is sampled whole has its exact S, and carries its members' weight into the sum above it.

   With a selection bias (Bierlaire, Bolduc and McFadden, 2008), each leaf's probability is
   multiplied by exp(bias), and divided by the sum of these products. */
#ifndef RUMFIT_KERNEL_GEV_H
#define RUMFIT_KERNEL_GEV_H

#include "kernel/gev_hessian.h"

/* Sets the share of each link of nest m to its term plus its log weight in the nest's sum, and the
   nest's own log weight. */
static void gev_expand(tile *t, const nest_graph *g, int m) {
  const gev_space *net = t->own;
  const bool whole = g->whole && g->whole[m];
  block *own = net->log_expansion + t->n_leaves + m;
  block_fill(own, whole ? ABSENT : 0);
  for (int l = net->first_link[m]; l < net->first_link[m + 1]; l++) {
    const block *weight = net->log_expansion + net->link_child[l];
    if (whole) {
      net->share[l] = net->term[l];
      BY_VEC(own, vec_max(own->v[u], weight->v[u]));
    } else {
      BY_VEC(net->share + l, net->term[l].v[u] + weight->v[u]);
    }
  }
}

/* Sets each nest's logsum and value, and each link's term and share. */
static void gev_rise(tile *t, const nest_graph *g, const double *slot) {
  const gev_space *net = t->own;
  for (int m = 0; m < g->n_nests; m++) {
    const int first = net->first_link[m], n = net->first_link[m + 1] - first;
    if (n == 0)
      continue;
    const double inward = slot[g->inward[m]], outward = slot[g->outward[m]];
    for (int l = first; l < first + n; l++) {
      const int child = net->link_child[l];
      const double offset = slot[net->link_offset[l]];
      BY_VEC(net->term + l, inward * t->value[child].v[u] + offset);
    }
    if (g->log_expansion)
      gev_expand(t, g, m);
    block *logsum = net->logsum + m;
    softmax((g->log_expansion ? net->share : net->term) + first, n, net->share + first, logsum);
    BY_VEC(t->value + t->n_leaves + m,
           CHOOSE(logsum->v[u] < splat(-1e150), splat(ABSENT), outward * logsum->v[u]));
  }
}

/* Sends `amount` from the root down the links in the given proportions, leaving in through[place]
   what arrives there. Adds what crosses each link to `flow`, unless that is NULL. */
static void gev_pour(tile *t, const nest_graph *g, double amount, const block *proportion,
                     block *through, block *flow) {
  const gev_space *net = t->own;
  blocks_clear(through, t->n_leaves + g->n_nests - 1);
  block_fill(through + t->n_leaves + g->n_nests - 1, amount);
  for (int m = g->n_nests - 1; m >= 0; m--) {
    for (int l = net->first_link[m]; l < net->first_link[m + 1]; l++) {
      EACH_VEC (u) {
        const vec crossing = through[t->n_leaves + m].v[u] * proportion[l].v[u];
        through[net->link_child[l]].v[u] += crossing;
        if (flow)
          flow[l].v[u] += crossing;
      }
    }
  }
}

/* In a tree the one path to the chosen leaf carries all the flow. */
static void gev_follow_tree(tile *t, const nest_graph *g) {
  const gev_space *net = t->own;
  block log_p = {0};
  for (int m = 0; m < g->n_nests; m++) {
    block on_path = {0};
    for (int l = net->first_link[m]; l < net->first_link[m + 1]; l++) {
      EACH_VEC (u) {
        const vec taken = net->chosen[net->link_child[l]].v[u];
        net->flow[l].v[u] = taken;
        on_path.v[u] += taken;
        log_p.v[u] += taken * (net->term[l].v[u] - net->logsum[m].v[u]);
      }
    }
    net->chosen[t->n_leaves + m] = on_path;
  }
  t->log_p = log_p;
}

/* Adds to log_p `sign` times the log of the sum over leaves of probability times exp(reach), and to
   each link's flow `sign` times the part of that sum which crosses it. */
static void gev_follow_network(tile *t, const nest_graph *g, double sign) {
  const gev_space *net = t->own;
  for (int m = 0; m < g->n_nests; m++) {
    const int first = net->first_link[m], n = net->first_link[m + 1] - first;
    for (int l = first; l < first + n; l++)
      BY_VEC(net->portion + l,
             (net->term[l].v[u] - net->logsum[m].v[u]) + net->reach[net->link_child[l]].v[u]);
    if (n > 0)
      softmax(net->portion + first, n, net->portion + first, net->reach + t->n_leaves + m);
  }
  BY_VEC(&t->log_p, t->log_p.v[u] + sign * net->reach[t->n_leaves + g->n_nests - 1].v[u]);
  gev_pour(t, g, sign, net->portion, net->reach, net->flow);
}

static void reach_from_bias(tile *t, const nest_graph *g) {
  const gev_space *net = t->own;
  for (int group = 0; group < g->n_groups; group++)
    for (int i = net->first_leaf[group]; i < net->first_leaf[group + 1]; i++)
      block_fill(net->reach + i, t->slot[g->bias[group]]);
}

/* Takes log_p and the flows from those of the population to those of the selected sample. */
static void gev_add_bias(tile *t, const nest_graph *g, bool gradient) {
  const gev_space *net = t->own;
  reach_from_bias(t, g);
  for (int i = 0; i < t->n_leaves; i++)
    BY_VEC(&t->log_p, t->log_p.v[u] + net->chosen[i].v[u] * net->reach[i].v[u]);
  gev_follow_network(t, g, -1); /* leaves minus each leaf's probability in `reach` */
  for (int group = 0; gradient && group < g->n_groups; group++) {
    block *slope = t->kernel_slope + g->bias[group];
    for (int i = net->first_leaf[group]; i < net->first_leaf[group + 1]; i++)
      BY_VEC(slope, slope->v[u] + net->chosen[i].v[u] + net->reach[i].v[u]);
  }
}

/* Reverse differentiation of gev_rise(), given the flows. */
static void gev_fall(tile *t, const nest_graph *g, const double *slot) {
  const gev_space *net = t->own;
  blocks_clear(t->slope, t->n_leaves + g->n_nests);
  for (int m = g->n_nests - 1; m >= 0; m--) {
    const int first = net->first_link[m], last = net->first_link[m + 1];
    if (first == last)
      continue;
    const double inward = slot[g->inward[m]], outward = slot[g->outward[m]];
    const block *own = t->slope + t->n_leaves + m;
    block by_logsum, by_inward = {0};
    BY_VEC(&by_logsum, outward * own->v[u]);
    for (int l = first; l < last && !(g->correction && m == g->n_nests - 1); l++)
      BY_VEC(&by_logsum, by_logsum.v[u] - net->flow[l].v[u]);
    for (int l = first; l < last; l++) {
      const int child = net->link_child[l];
      EACH_VEC (u) {
        const vec by_term = net->flow[l].v[u] + by_logsum.v[u] * net->share[l].v[u];
        t->slope[child].v[u] += inward * by_term;
        by_inward.v[u] += by_term * t->value[child].v[u];
        t->kernel_slope[net->link_offset[l]].v[u] += by_term;
      }
    }
    EACH_VEC (u) {
      net->logsum_slope[m].v[u] = by_logsum.v[u];
      t->kernel_slope[g->inward[m]].v[u] += by_inward.v[u];
      t->kernel_slope[g->outward[m]].v[u] += own->v[u] * net->logsum[m].v[u];
    }
  }
}

/* Sets log_p and the flows. */
static void gev_follow(tile *t) {
  const gev_space *net = t->own;
  const nest_graph *g = &t->spec->graph;
  const double *slot = t->slot;
  gev_rise(t, g, slot);
  if (g->tree && !g->correction) {
    gev_follow_tree(t, g);
  } else {
    block_fill(&t->log_p, 0);
    blocks_clear(net->flow, net->first_link[g->n_nests]);
    if (g->correction) {
      block_fill(net->logsum + g->n_nests - 1, 0);
      memcpy(net->reach, net->correction, sizeof(block) * t->n_leaves);
      gev_follow_network(t, g, -1);
    }
    for (int i = 0; i < t->n_leaves; i++)
      BY_VEC(net->reach + i,
             CHOOSE(net->chosen[i].v[u] > splat(0),
                    g->correction ? net->correction[i].v[u] : splat(0), splat(EXCLUDED)));
    gev_follow_network(t, g, 1);
  }
}

/* Multiplies the leaves' weights by 1 + `step` times their swings, and `factor` by what the chosen
   leaf's correction is multiplied by. Weighting a replicate so keeps McFadden's correction exact.
 */
static void swing_weights(tile *t, double step, block *factor) {
  const gev_space *net = t->own;
  const swing_space *s = &net->swung;
  for (int i = 0; i < t->n_leaves; i++) {
    EACH_VEC (u) {
      const vec change = step * s->swing[i].v[u], shift = vec_log(1 + change);
      net->log_expansion[i].v[u] = s->log_expansion[i].v[u] + shift;
      if (t->spec->graph.set_swings) {
        net->correction[i].v[u] = s->correction[i].v[u] + shift;
        factor->v[u] *= 1 + net->chosen[i].v[u] * change;
      }
    }
  }
}

/* With l(h) the log probability at weights w (1 + h swing), the noise of the sample adds about
   l''(0) / 2 to l(0), which a central difference takes away. A long step also takes in part of the
   higher terms, which matter when a few alternatives dominate a nest. It must keep the weights
   positive: a swing is at most sqrt(3 / 2). The last replicate restores the weights. */
static void gev_choose_unbiased(tile *t, bool gradient) {
  const gev_space *net = t->own;
  const nest_graph *g = &t->spec->graph;
  const swing_space *s = &net->swung;
  const double h = 0.8, step[] = {h, -h, 0};
  const size_t bytes = sizeof(block) * t->n_leaves;
  memcpy(s->log_expansion, net->log_expansion, bytes);
  memcpy(s->correction, net->correction, bytes);
  blocks_clear(s->slope, t->n_leaves);
  block log_p = {0}, factor;
  for (int r = 0; r < 3; r++) {
    block_fill(&factor, step[r] == 0 ? 1 + 1 / (h * h) : -0.5 / (h * h));
    swing_weights(t, step[r], &factor);
    gev_follow(t);
    BY_VEC(&log_p, log_p.v[u] + factor.v[u] * t->log_p.v[u]);
    if (!gradient)
      continue;
    for (int l = 0; l < net->first_link[g->n_nests]; l++)
      BY_VEC(net->flow + l, factor.v[u] * net->flow[l].v[u]);
    gev_fall(t, g, t->slot);
    for (int i = 0; i < t->n_leaves; i++)
      BY_VEC(s->slope + i, s->slope[i].v[u] + t->slope[i].v[u]);
  }
  t->log_p = log_p;
  memcpy(t->slope, s->slope, bytes);
}

static void gev_choose(tile *t, bool gradient) {
  const nest_graph *g = &t->spec->graph;
  if (g->swing) {
    gev_choose_unbiased(t, gradient);
    return;
  }
  gev_follow(t);
  if (g->bias)
    gev_add_bias(t, g, gradient);
  if (gradient)
    gev_fall(t, g, t->slot);
}

static void gev_predict(tile *t) {
  const gev_space *net = t->own;
  const nest_graph *g = &t->spec->graph;
  const double *slot = t->slot;
  gev_rise(t, g, slot);
  if (g->bias) {
    reach_from_bias(t, g);
    block_fill(&t->log_p, 0);
    blocks_clear(net->flow, net->first_link[g->n_nests]);
    gev_follow_network(t, g, 1);
  }
  gev_pour(t, g, 1, g->bias ? net->portion : net->share, t->slope, NULL);
  t->log_p = t->value[t->n_leaves + g->n_nests - 1];
}

static const kernel gev_kernel = {
    .facts = {.name = "gev", .title = "GEV", .needs_graph = true, .has_hessian = gev_has_hessian},
    .lay = gev_lay,
    .arrange = gev_arrange,
    .choose = gev_choose,
    .predict = gev_predict,
    .add_hessian = gev_add_hessian,
};

#endif

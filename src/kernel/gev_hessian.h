/* The Hessian of a nested logit with linear utilities, from a tile that gev_choose() has worked on.

   Going up the tree, each link's term has the gradient u = inward grad(child) + value(child)
   e_inward + e_offset, and a logsum has the mean of these. Second derivatives arise in two places:
   a logsum adds the covariance of its u, and each product of a slot with a value adds a cross term.
   Both are weighted by the derivative of the log probability by that logsum or product.

   A leaf's gradient is its row of the data times the situation's scale, and its unscaled utility by
   that scale. So the leaves' outer products are taken from the packed rows as they lie, and the
   zeros of indexed attributes cost nothing. */
#ifndef RUMFIT_KERNEL_GEV_HESSIAN_H
#define RUMFIT_KERNEL_GEV_HESSIAN_H

#include "kernel/gev_layout.h"
#include "model/indexed.h"
#include "simd/matrix.h"

/* One nest in one lane. */
typedef struct {
  const tile *tile;
  int nest, lane;
  double weight;    /* the situation's */
  double by_logsum; /* that times the derivative of the log probability by the nest's logsum */
  double *mean;     /* of u */
  size_t stride;
} nest_lane;

/* Adds to the mean and to the cross term the dense attributes of `n` leaves in the tree_space. */
static void add_dense_leaves(const nest_lane *at, int n, double *cross) {
  const tree_space *s = &((const gev_space *)at->tile->own)->tree;
  const int n_dense = at->tile->model->utility.n_dense;
  vec index;
  for (int k = 0; k < LANES; k++)
    index[k] = k;
  for (int k = 0; k < n_dense; k += LANES) {
    vec mean = {0}, across = {0};
    for (const dense_leaf *leaf = s->leaf; leaf < s->leaf + n; leaf++) {
      mean += leaf->in_mean * vec_load(leaf->x + k);
      across += leaf->in_cross * vec_load(leaf->x + k);
    }
    const vec_bits within = (vec_bits)(index < splat(n_dense - k));
    vec_store(at->mean + k, vec_load(at->mean + k) + vec_blend(within, mean, splat(0)));
    vec_store(cross + k, vec_load(cross + k) + vec_blend(within, across, splat(0)));
  }
}

/* Adds what the scale brings to the terms of link l, whose leaf is in `row`. */
static void add_leaf_scale(const nest_lane *at, int l, int row, const dense_leaf *leaf) {
  const tile *t = at->tile;
  const gev_space *net = t->own;
  const int inward = t->spec->graph.inward[at->nest], n_coefs = t->model->utility.n_coefs;
  const int slot = t->spec->scale[t->first + at->lane], k = n_coefs + slot;
  const double scale = t->scale.lane[at->lane], rate = t->slot[inward];
  const double utility = t->value[net->link_child[l]].lane[at->lane] / scale;
  const double own = at->by_logsum * net->share[l].lane[at->lane];
  double *cross = net->tree.cross, *by_scale = cross + slot * at->stride;
  at->mean[k] += leaf->in_mean * utility / scale;
  cross[inward * at->stride + k] += leaf->in_cross * utility / scale;
  cross[net->link_offset[l] * at->stride + k] += own * rate * utility;
  by_scale[k] += own * (rate * utility) * (rate * utility) / 2;
  add_attributes(t->model, row, leaf->x, rate * leaf->in_cross / scale, by_scale);
}

/* Starts the mean from a nest's leaves, and adds all their terms but the dense outer products,
   whose weights it sets. */
static void add_leaves(const nest_lane *at, double *hessian) {
  const tile *t = at->tile;
  const model *m = t->model;
  const gev_space *net = t->own;
  const tree_space *s = &net->tree;
  const int inward = t->spec->graph.inward[at->nest], n_coefs = m->utility.n_coefs;
  const int situation = t->first + at->lane, n_dense = m->utility.n_dense;
  const int packed = packed_row(m, situation) - packed_row(m, t->first) - m->utility.skipped;
  const double scale = t->scale.lane[at->lane], rate = t->slot[inward], gain = rate * scale;
  double *cross = s->cross + inward * at->stride, by_inward = 0, twice_inward = 0;
  int n = 0;
  memset(at->mean, 0, sizeof(double) * at->stride);
  for (int l = net->first_link[at->nest]; l < net->first_link[at->nest + 1]; l++) {
    const int child = net->link_child[l], offset = net->link_offset[l];
    const double value = t->value[child].lane[at->lane], share = net->share[l].lane[at->lane];
    if (child >= t->n_leaves || s->row_of[child] < 0)
      continue;
    const int i = s->row_of[child], row = m->sets.first_row[situation] + i;
    const double own = at->by_logsum * share;
    const dense_leaf leaf = {
        i < m->utility.skipped ? NULL : packed_x(m, t->first) + (size_t)(packed + i) * n_dense,
        share * gain,
        scale * (at->weight * net->flow[l].lane[at->lane] + own * (1 + rate * value))};
    by_inward += share * value;
    twice_inward += own * value * value;
    if (leaf.x) {
      s->leaf[n++] = leaf;
      s->row_weight[packed + i] = own * gain * gain;
    }
    if (m->utility.n_indexed > 0) {
      add_indexed_square(m, row, leaf.x, own * gain * gain, hessian, at->stride);
      add_indexed(m, row, leaf.in_mean, at->mean);
      add_indexed(m, row, leaf.in_cross, cross);
    }
    if (t->spec->scale)
      add_leaf_scale(at, l, row, &leaf);
    if (!t->spec->moves[offset])
      continue;
    double *by_offset = s->cross + offset * at->stride;
    add_attributes(m, row, leaf.x, own * gain, by_offset);
    by_offset[n_coefs + inward] += own * value;
    by_offset[n_coefs + offset] += own / 2;
    at->mean[n_coefs + offset] += share;
  }
  add_dense_leaves(at, n, cross);
  at->mean[n_coefs + inward] += by_inward;
  cross[n_coefs + inward] += twice_inward / 2;
}

INLINE void set_multiple(double *to, double factor, const double *from, size_t n) {
  for (size_t k = 0; k < n; k += LANES)
    vec_store(to + k, factor * vec_load(from + k));
}

/* After add_leaves(), appends the nest's other weighted squares to the tree_space from row `n`, and
   turns its mean into the gradient of its value. Returns the new count. */
static int add_subnests(const nest_lane *at, int n) {
  const tile *t = at->tile;
  const gev_space *net = t->own;
  const nest_graph *g = &t->spec->graph;
  const tree_space *s = &net->tree;
  const int n_coefs = t->model->utility.n_coefs, nest = at->nest, lane = at->lane;
  const int inward = g->inward[nest], outward = g->outward[nest];
  const size_t stride = at->stride;
  for (int l = net->first_link[nest]; l < net->first_link[nest + 1]; l++) {
    const int place = net->link_child[l];
    if (place < t->n_leaves || t->value[place].lane[lane] == ABSENT)
      continue;
    const double share = net->share[l].lane[lane];
    const double *child = s->gradient + (place - t->n_leaves) * stride;
    double *u = s->square + n * stride;
    set_multiple(u, t->slot[inward], child, stride);
    u[n_coefs + inward] += t->value[place].lane[lane];
    u[n_coefs + net->link_offset[l]] += 1;
    s->weight[n++] = at->by_logsum * share;
    add_multiple(s->cross + inward * stride,
                 at->weight * net->flow[l].lane[lane] + at->by_logsum * share, child, (int)stride);
    add_multiple(at->mean, share, u, (int)stride);
  }
  set_multiple(s->square + n * stride, 1, at->mean, stride);
  s->weight[n++] = -at->by_logsum;
  if (nest == g->n_nests - 1)
    return n;
  add_multiple(s->cross + outward * stride, at->weight * t->slope[t->n_leaves + nest].lane[lane],
               at->mean, (int)stride);
  set_multiple(at->mean, t->slot[outward], at->mean, stride);
  at->mean[n_coefs + outward] += net->logsum[nest].lane[lane];
  return n;
}

static bool gev_has_hessian(const model *m) {
  const nest_graph *g = &m->kernel.graph;
  return g->tree && !g->log_expansion && !g->bias && is_linear(m);
}

static void gev_add_hessian(const tile *t, const double *score, size_t stride, double *hessian) {
  const gev_space *net = t->own;
  const model *m = t->model;
  const int *first_row = m->sets.first_row + t->first, n_lanes = t->n_situations;
  const int n_slots = class_slots(m), n_coefs = m->utility.n_coefs;
  const int n_packed = packed_row(m, t->first + n_lanes) - packed_row(m, t->first);
  (void)score;
  memset(net->tree.cross, 0, sizeof(double) * stride * t->spec->n_slots);
  memset(net->tree.row_weight, 0, sizeof(double) * n_packed);
  for (int lane = 0, n = 0; lane < n_lanes; lane++) {
    const double weight = person_weight(m, t->first + lane);
    memset(net->tree.row_of, -1, sizeof(int) * t->n_leaves);
    for (int row = first_row[lane]; row < first_row[lane + 1]; row++)
      net->tree.row_of[t->place[row - first_row[0]]] = row - first_row[lane];
    for (int nest = 0; nest < t->spec->graph.n_nests; nest++) {
      if (net->first_link[nest] == net->first_link[nest + 1] ||
          t->value[t->n_leaves + nest].lane[lane] == ABSENT)
        continue;
      const nest_lane at = {t,
                            nest,
                            lane,
                            weight,
                            weight * net->logsum_slope[nest].lane[lane],
                            net->tree.gradient + nest * stride,
                            stride};
      add_leaves(&at, hessian);
      n = add_subnests(&at, n);
    }
    if (n >= SQUARES_AT_ONCE || lane == n_lanes - 1) {
      gram_add_sparse(hessian, stride, net->tree.square, stride, net->tree.weight, n, n_slots,
                      net->tree.nonzero);
      n = 0;
    }
  }
  gram_add(hessian, stride, packed_x(m, t->first), m->utility.n_dense, net->tree.row_weight,
           n_packed, m->utility.n_dense);
  for (int k = n_coefs; k < n_slots; k++)
    for (int l = 0; l < n_slots; l++)
      hessian[k > l ? k * stride + l : l * stride + k] +=
          (k == l ? 2 : 1) * net->tree.cross[(k - n_coefs) * stride + l];
}

#endif

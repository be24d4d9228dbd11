/* The Hessian of a nested logit with linear utilities, from a tile that gev_choose() has worked on.

   Going up the tree, each link's term has the gradient u = inward grad(child) + value(child)
   e_inward + e_offset, and a logsum has the mean of these. Second derivatives arise in two places:
   a logsum adds the covariance of its u, and each product of a slot with a value adds a cross term.
   Both are weighted by the derivative of the log probability by that logsum or product. */
#ifndef RUMFIT_KERNEL_GEV_HESSIAN_H
#define RUMFIT_KERNEL_GEV_HESSIAN_H

#include "kernel/gev_layout.h"
#include "model/indexed.h"
#include "simd/matrix.h"

static void leaf_gradients(const tile *t, int lane, size_t stride) {
  const gev_space *net = t->own;
  const model *m = t->model;
  const int first = t->first;
  const utility_spec *spec = &m->utility;
  const int row = m->sets.first_row[first + lane];
  const int *place = t->place + (row - m->sets.first_row[first]);
  const double *x = packed_x(m, first + lane);
  for (int i = 0; i < rows_in(m, first + lane); i++) {
    double *to = net->tree.gradient + place[i] * stride;
    const int n_dense = i < spec->skipped ? 0 : spec->n_dense;
    vec index;
    for (int k = 0; k < LANES; k++)
      index[k] = k;
    for (int k = 0; k < (int)stride; k += LANES)
      vec_store(to + k, k < n_dense ? CHOOSE(index < splat(n_dense - k), vec_load(x + k), splat(0))
                                    : splat(0));
    add_indexed(m, row + i, 1, to);
    x += n_dense;
  }
}

INLINE void set_multiple(double *to, double factor, const double *from, size_t n) {
  for (size_t k = 0; k < n; k += LANES)
    vec_store(to + k, factor * vec_load(from + k));
}

/* Appends one nest's weighted squares to the tree_space from row `n`, and returns the new count. */
static int nest_curvature(const tile *t, int nest, int lane, double weight, size_t stride, int n) {
  const gev_space *net = t->own;
  const nest_graph *g = &t->spec->graph;
  const double *slot = t->slot;
  const tree_space *s = &net->tree;
  const int n_coefs = t->model->utility.n_coefs, inward = g->inward[nest],
            outward = g->outward[nest];
  const double by_logsum = weight * net->logsum_slope[nest].lane[lane];
  double *mean = s->gradient + (size_t)(t->n_leaves + nest) * stride;
  memset(mean, 0, sizeof(double) * stride);
  for (int l = net->first_link[nest]; l < net->first_link[nest + 1]; l++) {
    const double value = t->value[net->link_child[l]].lane[lane], share = net->share[l].lane[lane];
    if (value == ABSENT)
      continue;
    const double *child = s->gradient + net->link_child[l] * stride;
    double *u = s->square + n * stride;
    set_multiple(u, slot[inward], child, stride);
    u[n_coefs + inward] += value;
    u[n_coefs + net->link_offset[l]] += 1;
    s->weight[n++] = by_logsum * share;
    add_multiple(s->cross + inward * stride, weight * net->flow[l].lane[lane] + by_logsum * share,
                 child, (int)stride);
    add_multiple(mean, share, u, (int)stride);
  }
  set_multiple(s->square + n * stride, 1, mean, stride);
  s->weight[n++] = -by_logsum;
  add_multiple(s->cross + outward * stride, weight * t->slope[t->n_leaves + nest].lane[lane], mean,
               (int)stride);
  set_multiple(mean, slot[outward], mean, stride);
  mean[n_coefs + outward] += net->logsum[nest].lane[lane];
  return n;
}

static bool gev_has_hessian(const model *m) {
  const nest_graph *g = &m->kernel.graph;
  return g->tree && !m->kernel.scale && !g->log_expansion && !g->bias && is_linear(m);
}

static void gev_add_hessian(const tile *t, const double *score, size_t stride, double *hessian) {
  const gev_space *net = t->own;
  const model *m = t->model;
  const int first = t->first, n_lanes = t->n_situations;
  (void)score;
  const int n_slots = class_slots(m), n_coefs = m->utility.n_coefs;
  memset(net->tree.cross, 0, sizeof(double) * stride * t->spec->n_slots);
  int n = 0;
  for (int lane = 0; lane < n_lanes; lane++) {
    leaf_gradients(t, lane, stride);
    for (int nest = 0; nest < t->spec->graph.n_nests; nest++)
      if (net->first_link[nest] < net->first_link[nest + 1] &&
          t->value[t->n_leaves + nest].lane[lane] != ABSENT)
        n = nest_curvature(t, nest, lane, person_weight(m, first + lane), stride, n);
    if (n >= SQUARES_AT_ONCE || lane == n_lanes - 1) {
      gram_add_sparse(hessian, stride, net->tree.square, stride, net->tree.weight, n, n_slots,
                      net->tree.nonzero);
      n = 0;
    }
  }
  for (int k = n_coefs; k < n_slots; k++)
    for (int l = 0; l < n_slots; l++)
      hessian[k > l ? k * stride + l : l * stride + k] +=
          (k == l ? 2 : 1) * net->tree.cross[(k - n_coefs) * stride + l];
}

#endif

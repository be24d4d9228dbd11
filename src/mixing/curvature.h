/* Second derivatives of a person's likelihood at each draw, for linear utilities.

   By the coefficients, the logit has L'' / L = g g' + sum over situations of (mean mean' - sum over
   rows of p x x'), where g is the gradient of log L and `mean` the probability-weighted mean of x.
   Other models have it from differences.h. The chain rule then leads through the multiplier and the
   links to means and spreads. */
#ifndef RUMFIT_MIXING_CURVATURE_H
#define RUMFIT_MIXING_CURVATURE_H

#include "mixing/differences.h"

/* Notes the products of a row's dense attributes, and which of its others are not zero. */
static void note_row(const model *m, const curvature_space *c, int row) {
  const int n = m->utility.n_coefs, n_dense = m->utility.n_dense;
  const double *x = c->x + (size_t)row * n;
  double *product = c->product + row * pairs_of(n_dense);
  int *nonzero = c->nonzero + row * most_nonzero(m);
  for (int k = 0; k < n_dense; k++)
    for (int l = 0; l <= k; l++)
      *product++ = x[k] * x[l];
  for (int k = n_dense; k < n; k++)
    if (x[k] != 0)
      *nonzero++ = k;
  *nonzero = -1;
}

/* Writes out the person's packed rows in full; and their products, or the steps of differences. */
static void curvature_prepare(const model *m, workspace *w) {
  const lanes *at = &w->at;
  const int n = m->utility.n_coefs, n_dense = m->utility.n_dense, skipped = m->utility.skipped;
  const double *dense = packed_x(m, at->first_situation);
  double *x = w->curvature.x;
  for (int t = at->first_situation; t < at->first_situation + at->n_situations; t++) {
    for (int i = skipped; i < rows_in(m, t); i++, x += n, dense += n_dense) {
      for (int k = 0; k < n; k++)
        x[k] = k < n_dense ? dense[k] : 0;
      add_indexed(m, m->sets.first_row[t] + i, 1, x);
      add_indexed(m, m->sets.first_row[t], -skipped, x);
    }
  }
  if (!is_fused_logit(m))
    choose_steps(m, w);
  for (int row = 0; is_fused_logit(m) && row < at->n_rows; row++)
    note_row(m, &w->curvature, row);
}

/* Adds a row's indexed attributes, times its slope, to a mean; and their products with the others
   to `pair`. */
static void add_indexed_row(const model *m, const workspace *w, int row, block *mean) {
  const curvature_space *c = &w->curvature;
  const double *x = c->x + (size_t)row * m->utility.n_coefs;
  const int *nonzero = c->nonzero + row * most_nonzero(m);
  for (const int *k = nonzero; *k >= 0; k++) {
    block *pair = c->pair + pair_index(*k, 0), own;
    BY_VEC(&own, x[*k] * w->at.slope[row].v[u]);
    add_times(mean + *k, 1, &own);
    for (int l = 0; l < m->utility.n_dense; l++)
      add_times(pair + l, x[l], &own);
    for (const int *l = nonzero; l <= k; l++)
      add_times(pair + *l, x[*l], &own);
  }
}

INLINE void add_squares(block *pair, const block *mean, int n_means, int n) {
  for (int k = 0; k < n; k++) {
    for (int l = 0; l <= k; l++, pair++) {
      block sum;
      BY_VEC(&sum, pair->v[u]);
      for (const block *row = mean; row < mean + (size_t)n_means * n; row += n)
        BY_VEC(&sum, sum.v[u] + row[k].v[u] * row[l].v[u]);
      BY_VEC(pair, sum.v[u]);
    }
  }
}

/* Sets `pair` to L'' / L and `total` to g, both by the coefficients. */
static void curvature_by_coefs(const model *m, workspace *w) {
  const lanes *at = &w->at;
  const curvature_space *c = &w->curvature;
  const int n = m->utility.n_coefs, n_dense = m->utility.n_dense, n_pairs = (int)pairs_of(n_dense);
  combine(c->pair, n_pairs, (matrix_view){c->product, 1, n_pairs}, at->slope, at->n_rows, NULL);
  blocks_clear(c->pair + n_pairs, (int)pairs_of(n) - n_pairs);
  blocks_clear(c->total, n);
  for (int done = 0, row = 0; done < at->n_situations;) {
    int n_means = 0;
    for (; n_means < MEANS_AT_ONCE && done < at->n_situations; n_means++, done++) {
      const int rows = rows_in(m, at->first_situation + done) - 1;
      block *mean = c->mean + (size_t)n_means * n;
      combine(mean, n_dense, transposed(c->x + (size_t)row * n, n), at->slope + row, rows, NULL);
      blocks_clear(mean + n_dense, n - n_dense);
      for (int i = 0; n > n_dense && i < rows; i++)
        add_indexed_row(m, w, row + i, mean);
      for (int k = 0; k < n; k++)
        BY_VEC(c->total + k, c->total[k].v[u] + mean[k].v[u]);
      row += rows;
    }
    if (done == at->n_situations)
      memcpy(c->mean + (size_t)n_means++ * n, c->total, sizeof(block) * n);
    add_squares(c->pair, c->mean, n_means, n);
  }
}

/* With coef = s v, where v is `own` with -1 in the place of the multiplier s, and Q = L'' / L: the
   derivatives are s^2 Q by two others, s Q v + g by s and another, and v' Q v by s twice. */
static void curvature_through_multiplier(const model *m, workspace *w) {
  const lanes *at = &w->at;
  const curvature_space *c = &w->curvature;
  const int n = m->utility.n_coefs, s = m->mixing.multiplier;
  block *along = c->mean;
  for (int k = 0; k < n; k++) {
    BY_VEC(along + k, -c->pair[pair_index(k, s)].v[u]);
    for (int l = 0; l < n; l++)
      if (l != s)
        BY_VEC(along + k, along[k].v[u] + c->pair[pair_index(k, l)].v[u] * at->own[l].v[u]);
  }
  chain_multiplier(m, at, along);
  for (size_t p = 0; p < pairs_of(n); p++)
    BY_VEC(c->pair + p, c->pair[p].v[u] * at->own[s].v[u] * at->own[s].v[u]);
  for (int k = 0; k < n; k++)
    BY_VEC(c->pair + pair_index(k, s), along[k].v[u] + (k == s ? splat(0) : c->total[k].v[u]));
  for (int k = n; k < direct_slots(m); k++)
    chain_multiplier(m, at, c->pair + pair_index(k, 0));
  chain_multiplier(m, at, c->total);
}

/* The second derivative of censoring is a point mass at zero. No draw hits it, so it is spread over
   a tenth of the index's standard deviation on each side. */
static double censoring_width(const model *m, const lanes *at, int k) {
  double variance = 1e-300;
  for (int e = 0; e < m->mixing.n_spreads; e++)
    if (m->mixing.spread_coef[e] == k)
      variance += spreads_of(m, at)[e] * spreads_of(m, at)[e];
  return 0.1 * sqrt(variance);
}

static void curvature_through_links(const model *m, workspace *w) {
  const lanes *at = &w->at;
  const curvature_space *c = &w->curvature;
  for (int k = 0; k < m->mixing.n_varying; k++) {
    if (m->mixing.link[k] == LINK_IDENTITY)
      continue;
    block *diagonal = c->pair + pair_index(k, k);
    for (int l = 0; l < direct_slots(m); l++)
      chain_link(m, at, k, c->pair + pair_index(k, l));
    chain_link(m, at, k, diagonal);
    block second = at->own[k];
    if (m->mixing.link[k] == LINK_CENSORED) {
      const double width = censoring_width(m, at, k);
      BY_VEC(&second,
             CHOOSE(vec_abs(at->index[k].v[u]) < splat(width), splat(0.5 / width), splat(0)));
    }
    BY_VEC(diagonal, diagonal->v[u] + c->total[k].v[u] * second.v[u]);
  }
}

/* Adds `weight` times L'' / L, by pairs of slots, to `sum`; or for centred draws, which have
   `moved` sums, what transport.h has in its place. */
static void curvature_add(const model *m, workspace *w, const block *weight, vec *sum, vec *moved) {
  const mixing_spec *mix = &m->mixing;
  const int n = direct_slots(m);
  block *pair = w->curvature.pair;
  (is_fused_logit(m) ? curvature_by_coefs : curvature_by_differences)(m, w);
  if (mix->multiplier >= 0)
    curvature_through_multiplier(m, w);
  curvature_through_links(m, w);
  if (moved)
    transport_draws(m, w, pair, w->curvature.total, weight, moved);
  for (size_t p = 0; p < pairs_of(n); p++)
    *sum++ += block_dot(pair + p, weight);
  for (int e = 0; e < mix->n_spreads; e++) {
    block weighted;
    BY_VEC(&weighted, weight->v[u] * w->at.z[mix->spread_dim[e]].v[u]);
    vec *by_spreads = sum + n;
    for (int l = 0, f = 0; l < n; l++) {
      block term;
      BY_VEC(&term, weighted.v[u] * pair[pair_index(mix->spread_coef[e], l)].v[u]);
      sum[l] += block_fold(&term);
      for (; f <= e && mix->spread_coef[f] == l; f++)
        by_spreads[f] += block_dot(&term, w->at.z + mix->spread_dim[f]);
    }
    sum = by_spreads + e + 1;
  }
}

#endif

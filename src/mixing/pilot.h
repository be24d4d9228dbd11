/* Where a person's posterior lies, from weighted pilot draws that start at mode.h's approximation.

   Each round estimates the posterior's precision twice: from the weighted moments, and from the
   regression of the scores on the draws, which is exact for a normal posterior and noisy for one
   with walls. The regression counts by the share of the scores that it explains. */
#ifndef RUMFIT_MIXING_PILOT_H
#define RUMFIT_MIXING_PILOT_H

#include "mixing/mode.h"
#include "mixing/person_draws.h"

enum { MOST_PILOT_ROUNDS = 6 };

/* The logistic's scale, in standard deviations of the posterior. A scale of 0.6 matches the normal
   best. A wider one makes the integrand smoother at the faces of the cube, which helps quasi-random
   points, but wastes more of them with each dimension. Before a pilot, it also allows for what the
   first approximation misses; after one, for the share of the scores that is not `explained`. */
static double first_scale(int dim) {
  return 0.6 + 0.35 / sqrt(dim);
}

static double fitted_scale(int dim, double explained) {
  return (0.6 + 0.12 / sqrt(dim)) * (1 + 0.3 * (1 - explained));
}

static void scale_factor(const proposal_space *s, int dim, double multiple) {
  for (size_t i = 0; i < dim * s->stride; i++)
    s->factor[i] *= multiple;
}

/* Stores a round of draws from the workspace's `centre` and `factor`. Their randomisations are
   numbered down from the last, so that they are not those of a likelihood. */
static void draw_pilot(const job *j, workspace *w, const double *proposal, int round) {
  const model *m = j->model;
  const proposal_space *s = &w->proposal;
  const pilot_space *p = &s->pilot;
  const uint64_t stream = (uint64_t)m->sets.first_stream + w->at.person;
  const draw_source source = {.proposal = proposal,
                              .log_factor = open_centred(j, w, stream, 0U - round)};
  w->at.key = situation_key(j, stream, 0U - round);
  for (int b = 0, n = p->n_blocks; b < n; b++) {
    next_draws(j, w, &source, b * BLOCK);
    conditional_likelihood(m, w, true);
    take_logs(&w->at);
    posterior_score(m, w);
    BY_VEC(p->log_weight + b, w->at.like.v[u] + vec_log(w->at.weight.v[u] + 1e-300));
    for (int d = 0; d < m->mixing.dim; d++) {
      p->z[d * n + b] = s->z[d];
      p->shaped[d * n + b] = w->at.z[d];
      p->score[d * n + b] = s->score[d];
    }
    for (int k = 0; k < m->mixing.n_varying; k++)
      p->gain[k * n + b] = w->at.gain[k];
  }
}

INLINE double sum_of_products(const block *a, const block *b, int n) {
  vec sum = {0};
  for (int i = 0; i < n; i++)
    sum += block_dot(a + i, b + i);
  return vec_sum(sum);
}

/* Sets the weights to sum to 1, and returns their effective number. */
static double raise_weights(const pilot_space *p, double power) {
  vec peaks = splat(-INFINITY), sum = {0};
  double peak = -INFINITY;
  for (int b = 0; b < p->n_blocks; b++)
    peaks = vec_max(block_peak(p->log_weight + b), peaks);
  for (int i = 0; i < LANES; i++)
    peak = fmax(peak, peaks[i]);
  for (int b = 0; b < p->n_blocks; b++) {
    BY_VEC(p->weight + b, vec_exp(power * (p->log_weight[b].v[u] - peak)));
    sum += block_fold(p->weight + b);
  }
  const double reciprocal = 1 / vec_sum(sum);
  for (int b = 0; b < p->n_blocks; b++)
    BY_VEC(p->weight + b, p->weight[b].v[u] * reciprocal);
  return 1 / sum_of_products(p->weight, p->weight, p->n_blocks);
}

/* Subtracts from each of `n` stored variables its weighted mean, which goes to `mean`. */
static void centre_variables(const pilot_space *p, block *x, int n, double *mean) {
  for (int k = 0; k < n; k++, x += p->n_blocks) {
    mean[k] = sum_of_products(p->weight, x, p->n_blocks);
    for (int b = 0; b < p->n_blocks; b++)
      BY_VEC(x + b, x[b].v[u] - mean[k]);
  }
}

/* The covariances of `n_rows` centred variables x with `n` variables y. */
static void covariances(const pilot_space *p, const block *x, int n_rows, const block *y, int n,
                        double *out, size_t stride) {
  for (int k = 0; k < n_rows; k++, x += p->n_blocks) {
    for (int b = 0; b < p->n_blocks; b++)
      BY_VEC(p->weighted + b, p->weight[b].v[u] * x[b].v[u]);
    for (int l = 0; l < n; l++)
      out[k * stride + l] = sum_of_products(p->weighted, y + (size_t)l * p->n_blocks, p->n_blocks);
  }
}

/* The pilot's matrices once measure_pilot() has run. */
enum { PRECISION, SCORE_BY_Z, REGRESSION, SPARE, MORE_SPARE, COVARIANCE };

/* Sets PRECISION to the inverse covariance of z, and REGRESSION to the slopes of the scores on z.
   Returns the share of the scores' variance that these explain, in the metric of the draws; NaN if
   the draws span too little. */
static double measure_pilot(const proposal_space *s, int dim) {
  const pilot_space *p = &s->pilot;
  double *const *a = p->matrix;
  const size_t stride = s->stride;
  centre_variables(p, p->z, dim, p->mean_z);
  centre_variables(p, p->score, dim, p->mean_score);
  covariances(p, p->z, dim, p->z, dim, a[COVARIANCE], stride);
  covariances(p, p->score, dim, p->z, dim, a[SCORE_BY_Z], stride);
  memcpy(a[SPARE], a[COVARIANCE], sizeof(double) * dim * stride);
  if (!small_factor(a[SPARE], dim, stride, 1e-14))
    return NAN;
  small_invert(a[MORE_SPARE], a[SPARE], dim, stride);
  small_copy(a[SPARE], transposed(a[MORE_SPARE], stride), dim, dim, stride);
  small_product(a[PRECISION], as_is(a[MORE_SPARE], stride), a[SPARE], dim, dim, stride);
  small_product(a[REGRESSION], as_is(a[SCORE_BY_Z], stride), a[PRECISION], dim, dim, stride);
  covariances(p, p->score, dim, p->score, dim, a[SPARE], stride);
  small_product(a[MORE_SPARE], as_is(a[COVARIANCE], stride), a[REGRESSION], dim, dim, stride);
  double explained = 0, total = 0;
  for (int d = 0; d < dim; d++) {
    explained += inner_product(a[MORE_SPARE] + d * stride, a[SCORE_BY_Z] + d * stride, dim);
    total += inner_product(a[SPARE] + d * stride, a[COVARIANCE] + d * stride, dim);
  }
  return explained / total;
}

/* Tempered weights leave draws wider than the posterior, and round by round they could run away.
   So no standard normal is taken to be more than half as wide again as under the prior. */
static void narrow_to_prior(const proposal_space *s, int dim) {
  for (int d = 0; d < dim; d++) {
    double *row = s->factor + d * s->stride;
    const double shrink = fmin(1, 1.5 / sqrt(inner_product(row, row, dim)));
    for (int l = d; l < dim; l++)
      row[l] *= shrink;
  }
}

/* Sets the workspace's `centre` and `factor` from the pilot, unless that gives no covariance. */
static void match_moments(const proposal_space *s, int dim, double explained) {
  const pilot_space *p = &s->pilot;
  double *const *a = p->matrix;
  const size_t stride = s->stride;
  for (int d = 0; d < dim; d++)
    for (int l = d; l < dim; l++)
      a[SPARE][d * stride + l] =
          (1 - explained) * a[PRECISION][d * stride + l] -
          explained * (a[REGRESSION][d * stride + l] + a[REGRESSION][l * stride + d]) / 2;
  if (!small_factor(a[SPARE], dim, stride, 1e-3))
    return;
  small_invert(s->factor, a[SPARE], dim, stride);
  narrow_to_prior(s, dim);
  small_times(s->vector[0], transposed(s->factor, stride), p->mean_score, dim);
  small_times(s->vector[1], as_is(s->factor, stride), s->vector[0], dim);
  /* The true mean of the scores is 0, so theirs gives a Newton step, of at most one deviation. */
  const double step = fmin(explained, 1 / sqrt(inner_product(s->vector[0], s->vector[0], dim)));
  for (int d = 0; d < dim; d++)
    s->centre[d] = p->mean_z[d] + step * s->vector[1][d];
  scale_factor(s, dim, fitted_scale(dim, explained));
}

static bool has_shelf(const model *m) {
  bool censored = false;
  for (int k = 0; k < m->mixing.n_varying; k++)
    censored |= m->mixing.link[k] == LINK_CENSORED;
  return censored;
}

/* Runs the rounds, and returns what measure_pilot() did for the last. While few draws count, the
   weights are tempered, which moves the proposal only part of the way. A shelf may hold too little
   for the pilot to see, so the proposal that covers it is kept. */
static double run_pilots(const job *j, workspace *w, const double *proposal) {
  const proposal_space *s = &w->proposal;
  const int dim = j->model->mixing.dim;
  const double fewest = fmin(0.4 * j->draws.n, 4 * dim + 8);
  for (int round = 1, untempered = 0;; round++) {
    draw_pilot(j, w, proposal, round);
    double power = 1;
    while (raise_weights(&s->pilot, power) < fewest && power > 0.01)
      power *= 0.7;
    const double explained = measure_pilot(s, dim);
    if (isnan(explained) || has_shelf(j->model))
      return explained;
    match_moments(s, dim, explained);
    untempered += power == 1;
    if (untempered >= (explained > 0.8 ? 1 : 2) || round == MOST_PILOT_ROUNDS)
      return explained;
  }
}

#endif

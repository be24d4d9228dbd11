/* Fits a person's proposal (proposal.h) to weighted pilot draws, starting from mode.h.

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
  const draw_source source = {proposal, NULL, open_centred(j, w, stream, 0U - round)};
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

/* The lines a + c z that stand in for the shapes. */
static void fit_lines(const model *m, const proposal_space *s, double *level, double *rate) {
  const pilot_space *p = &s->pilot;
  for (int d = 0; d < m->mixing.dim; d++) {
    if (m->mixing.shape[d] == SHAPE_NORMAL)
      continue;
    block *shaped = p->shaped + (size_t)d * p->n_blocks;
    centre_variables(p, shaped, 1, level + d);
    covariances(p, shaped, 1, p->z + (size_t)d * p->n_blocks, 1, rate + d, 1);
    rate[d] /= p->matrix[COVARIANCE][d * s->stride + d];
    level[d] -= rate[d] * p->mean_z[d];
  }
}

/* Sets `slope` to H L, where H is the log-likelihood's curvature in the indices: minus the slopes
   of their gains on z. What the gains and the scores share beyond that is added `stiffness` times.
   It is zero for a normal posterior. For one with walls it makes the draws of the coefficients stay
   put as the parameters move, so that second derivatives need not find the walls. */
static void fit_slopes(const job *j, const proposal_space *s, double stiffness) {
  const pilot_space *p = &s->pilot;
  const int dim = j->model->mixing.dim, n = j->model->mixing.n_varying;
  const size_t stride = s->stride;
  centre_variables(p, p->gain, n, p->mean_gain);
  covariances(p, p->gain, n, p->z, dim, p->gain_by_z, stride);
  covariances(p, p->gain, n, p->score, dim, p->gain_by_score, stride);
  small_product(p->slope, as_is(p->gain_by_z, stride), p->matrix[PRECISION], n, dim, stride);
  for (int k = 0; k < n; k++) {
    double *slope = p->slope + k * stride;
    small_times(s->vector[0], as_is(p->matrix[SCORE_BY_Z], stride), slope, dim);
    for (int d = 0; d < dim; d++)
      slope[d] = stiffness * (p->gain_by_score[k * stride + d] - s->vector[0][d]) - slope[d];
  }
}

/* Sets R with R R' = H L (L'HL)^-1 L'H, which is all of H that the draws can see. It is Cholesky's
   method with pivoting, and leaves out what is flat beside the prior or curved the wrong way. */
static void fit_root(const model *m, workspace *w, const double *rate, double *root) {
  const mixing_spec *mix = &m->mixing;
  const proposal_space *s = &w->proposal;
  const int dim = mix->dim;
  const size_t stride = s->stride;
  double *slope = s->pilot.slope, *seen = s->pilot.matrix[SPARE], *pivot_row = s->vector[0];
  memset(seen, 0, sizeof(double) * dim * stride);
  for (int e = 0; e < mix->n_spreads; e++)
    add_multiple(seen + mix->spread_dim[e] * stride,
                 spreads_of(m, &w->at)[e] * rate[mix->spread_dim[e]],
                 slope + mix->spread_coef[e] * stride, dim);
  for (int column = 0; column < dim; column++) {
    int best = 0;
    for (int d = 1; d < dim; d++)
      best = seen[d * stride + d] > seen[best * stride + best] ? d : best;
    if (!(seen[best * stride + best] > 0.01))
      return;
    const double reciprocal = 1 / sqrt(seen[best * stride + best]);
    for (int d = 0; d < dim; d++)
      pivot_row[d] = reciprocal * (seen[best * stride + d] + seen[d * stride + best]) / 2;
    for (int k = 0; k < mix->n_varying; k++) {
      root[k * dim + column] = reciprocal * slope[k * stride + best];
      add_multiple(slope + k * stride, -root[k * dim + column], pivot_row, dim);
    }
    for (int d = 0; d < dim; d++)
      add_multiple(seen + d * stride, -pivot_row[d], pivot_row, dim);
  }
}

/* The quadratic has the mean gain for its slope at the mean indices. */
static void fit_quadratic(const job *j, workspace *w, double explained, double *proposal) {
  const model *m = j->model;
  const mixing_spec *mix = &m->mixing;
  const pilot_space *p = &w->proposal.pilot;
  const proposal_layout part = proposal_parts(m);
  const double *level = proposal + part.level, *rate = proposal + part.rate;
  fit_lines(m, &w->proposal, proposal + part.level, proposal + part.rate);
  fit_slopes(j, &w->proposal, 8 * (1 - explained));
  if (!isfinite(inner_product(p->mean_gain, p->mean_gain, mix->n_varying)))
    return;
  fit_root(m, w, rate, proposal + part.root);
  for (int k = 0, e = 0; k < mix->n_varying; k++) {
    double index = w->at.slot[k];
    for (; e < mix->n_spreads && mix->spread_coef[e] == k; e++) {
      const int d = mix->spread_dim[e];
      index += spreads_of(m, &w->at)[e] * (level[d] + rate[d] * p->mean_z[d]);
    }
    proposal[part.slope + k] = p->mean_gain[k];
    for (int d = 0; d < mix->dim; d++)
      proposal[part.target + d] += index * proposal[part.root + (size_t)k * mix->dim + d];
  }
}

/* Sets d and B so that the draws are the workspace's centre + factor y at the present slots. */
static void fit_correction(const model *m, workspace *w, double *proposal) {
  const proposal_space *s = &w->proposal;
  const proposal_layout part = proposal_parts(m);
  const int dim = m->mixing.dim;
  solve_quadratic(m, w, proposal);
  add_multiple(s->centre, -1, s->mean, dim);
  small_times(proposal + part.offset, as_is(s->upper, s->stride), s->centre, dim);
  small_product(s->matrix[0], as_is(s->upper, s->stride), s->factor, dim, dim, s->stride);
  small_copy(proposal + part.factor, as_is(s->matrix[0], s->stride), dim, dim, dim);
}

static void start_from_prior(const proposal_space *s, int dim) {
  memset(s->centre, 0, sizeof(double) * dim);
  memset(s->factor, 0, sizeof(double) * dim * s->stride);
  for (int d = 0; d < dim; d++)
    s->factor[d * s->stride + d] = 1;
}

static void find_proposal(const job *j, workspace *w, int person, int class_number) {
  const model *m = j->model;
  const int dim = m->mixing.dim;
  double *out = j->out + ((size_t)person * m->mixing.n_classes + class_number) * proposal_size(m);
  memset(out, 0, sizeof(double) * proposal_size(m));
  conditional_prepare(j, w, person, class_number);
  double divergence = approximate_posterior(m, w);
  if (isnan(divergence) && j->centring->moving) {
    start_from_prior(&w->proposal, dim);
    divergence = 0.5; /* unknown: enough to centre on a panel, but not on single choices */
  }
  out[0] = divergence > j->centring->threshold ? 1 : NAN;
  if (isnan(out[0]))
    return;
  for (int d = 0; d < dim; d++)
    out[proposal_parts(m).rate + d] = 1;
  scale_factor(&w->proposal, dim, first_scale(dim));
  const double explained = j->centring->moving ? run_pilots(j, w, out) : NAN;
  if (!isnan(explained))
    fit_quadratic(j, w, explained, out);
  fit_correction(m, w, out);
}

#endif

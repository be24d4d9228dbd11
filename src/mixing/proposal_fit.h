/* Fits the stored parts of a person's proposal (proposal.h) to the last round of a pilot. */
#ifndef RUMFIT_MIXING_PROPOSAL_FIT_H
#define RUMFIT_MIXING_PROPOSAL_FIT_H

#include "mixing/components_fit.h"

/* Measured on panels with and without a random scale: less leaves spikes in the Hessian, and more
   adds noise to the scores. */
static const double STIFFNESS = 8;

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
  fit_slopes(j, &w->proposal, STIFFNESS * (1 - explained));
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
  const bool skewed = m->mixing.skewed && j->centring->mixture;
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
  const int repeats = skewed && !(explained > NEARLY_NORMAL) ? fit_components(j, w, out) : 1;
  if (skewed && m->n_outcomes == 0)
    out[0] = 1 + repeats;
}

#endif

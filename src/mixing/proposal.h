/* A person's proposal for importance sampling, which moves with the parameters.

   The coefficients' indices are x = m + L s(z), with z standard normal and s the draws' shapes.
   What is stored is a quadratic g'x - |R'x - r0|^2 / 2 that stands in for the person's
   log-likelihood, and a line a + c z for each shape. Neither depends much on m and L. With the
   lines taken into m and L, V = R'L and r = r0 - R'm, the posterior of z would be normal with

     precision A = I + V'V = U'U  and  mean mu = A^-1 (L'g + V'r).

   The draws are z = mu + C (d + B y), where C is the inverse of U and y has independent logistic
   coordinates, whose tails outlast those of any posterior and so keep the weights bounded. The
   stored d and B mend what the quadratic misses. Scores are differentiated through all of this, so
   they are exact for the simulated likelihood, and have no noise where the posterior is normal. */
#ifndef RUMFIT_MIXING_PROPOSAL_H
#define RUMFIT_MIXING_PROPOSAL_H

#include "draws/shape.h"
#include "mixing/coefficients.h"
#include "simd/small.h"

/* Where each part lies among a proposal's proposal_size() numbers. The first of these is NaN for a
   person whose draws stay plain, and 1 for the usual. With 1 + k, their weights are capped, and
   they get k randomisations of the points. */
typedef struct {
  size_t offset, level, rate, target; /* [dim] d, a, c and r0 */
  size_t factor;                      /* [dim][dim] B, upper triangular */
  size_t slope, root;                 /* [n_varying] g, [n_varying][dim] R */
} proposal_layout;

INLINE proposal_layout proposal_parts(const model *m) {
  const size_t dim = m->mixing.dim, slope = 1 + dim * (4 + dim);
  return (proposal_layout){
      1, 1 + dim, 1 + 2 * dim, 1 + 3 * dim, 1 + 4 * dim, slope, slope + m->mixing.n_varying};
}

/* Sets the workspace's V', U, C, r and mu at the slots of w->at. */
static void solve_quadratic(const model *m, workspace *w, const double *proposal) {
  const mixing_spec *mix = &m->mixing;
  const proposal_space *s = &w->proposal;
  const proposal_layout part = proposal_parts(m);
  const int dim = mix->dim;
  const size_t stride = s->stride;
  const double *spread = spreads_of(m, &w->at);
  double *pull = s->vector[0];
  small_copy(s->root, as_is(proposal + part.root, dim), mix->n_varying, dim, stride);
  memset(s->effect, 0, sizeof(double) * dim * stride);
  memset(pull, 0, sizeof(double) * dim);
  memcpy(s->residual, proposal + part.target, sizeof(double) * dim);
  for (int k = 0, e = 0; k < mix->n_varying; k++) {
    double level = w->at.slot[k];
    for (; e < mix->n_spreads && mix->spread_coef[e] == k; e++) {
      const int d = mix->spread_dim[e];
      const double entry = spread[e] * proposal[part.rate + d];
      level += spread[e] * proposal[part.level + d];
      pull[d] += entry * proposal[part.slope + k];
      add_multiple(s->effect + d * stride, entry, s->root + k * stride, dim);
    }
    add_multiple(s->residual, -level, s->root + k * stride, dim);
  }
  small_copy(s->matrix[0], transposed(s->effect, stride), dim, dim, stride);
  small_product(s->upper, as_is(s->effect, stride), s->matrix[0], dim, dim, stride);
  for (int d = 0; d < dim; d++) {
    s->upper[d * stride + d] += 1;
    pull[d] += inner_product(s->effect + d * stride, s->residual, dim);
  }
  small_factor(s->upper, dim, stride, 0.5);
  small_invert(s->inverse, s->upper, dim, stride);
  small_times(s->vector[1], transposed(s->inverse, stride), pull, dim);
  small_times(s->mean, as_is(s->inverse, stride), s->vector[1], dim);
}

/* Sets the workspace's `centre` and `factor`, from which the draws are centre + factor y. */
static void place_proposal(const model *m, workspace *w, const double *proposal) {
  const proposal_space *s = &w->proposal;
  const proposal_layout part = proposal_parts(m);
  const int dim = m->mixing.dim;
  solve_quadratic(m, w, proposal);
  small_times(s->centre, as_is(s->inverse, s->stride), proposal + part.offset, dim);
  add_multiple(s->centre, 1, s->mean, dim);
  small_copy(s->matrix[0], as_is(proposal + part.factor, dim), dim, dim, s->stride);
  small_product(s->factor, as_is(s->inverse, s->stride), s->matrix[0], dim, dim, s->stride);
}

/* Sets the workspace's `score` to the derivatives of the log posterior by z, from at->gain. */
INLINE void posterior_score(const model *m, workspace *w) {
  const mixing_spec *mix = &m->mixing;
  const proposal_space *s = &w->proposal;
  const double *spread = spreads_of(m, &w->at);
  blocks_clear(s->score, mix->dim);
  for (int e = 0; e < mix->n_spreads; e++) {
    block *score = s->score + mix->spread_dim[e];
    const block *gain = w->at.gain + mix->spread_coef[e];
    const double entry = spread[e];
    BY_VEC(score, score->v[u] + entry * gain->v[u]);
  }
  for (int d = 0; d < mix->dim; d++) {
    if (mix->shape[d] != SHAPE_NORMAL)
      BY_VEC(s->score + d, s->score[d].v[u] * s->rate[d].v[u]);
    BY_VEC(s->score + d, s->score[d].v[u] - s->z[d].v[u]);
  }
}

/* Adds to motion_sums() sums: `weight` times each score, alone and times the z from its own on. */
INLINE void add_motion(const model *m, workspace *w, const block *weight, vec *sum) {
  const proposal_space *s = &w->proposal;
  posterior_score(m, w);
  for (int d = 0; d < m->mixing.dim; d++) {
    block weighted;
    BY_VEC(&weighted, weight->v[u] * s->score[d].v[u]);
    *sum++ += block_fold(&weighted);
    for (int l = d; l < m->mixing.dim; l++)
      *sum++ += block_dot(&weighted, s->z + l);
  }
}

/* With Z the mean of score (z - mu)', a change in A that leaves mu alone changes the log-likelihood
   by -tr(C' dA C T) / 2, where T is the lower triangle of I + U Z' C, mirrored. Sets `symmetric` to
   T and `mean_score` to the mean score. */
static void motion_moments(const proposal_space *s, int dim, const vec *sum, double total,
                           double *symmetric, double *spare, double *mean_score) {
  const size_t stride = s->stride;
  memset(symmetric, 0, sizeof(double) * dim * stride);
  for (int d = 0; d < dim; d++) {
    mean_score[d] = vec_sum(*sum++) / total;
    for (int l = d; l < dim; l++)
      symmetric[d * stride + l] = vec_sum(*sum++) / total - mean_score[d] * s->mean[l];
  }
  small_product(spare, transposed(symmetric, stride), s->inverse, dim, dim, stride);
  small_product(symmetric, as_is(s->upper, stride), spare, dim, dim, stride);
  for (int d = 0; d < dim; d++) {
    symmetric[d * stride + d] += 1;
    for (int l = 0; l < d; l++)
      symmetric[l * stride + d] = symmetric[d * stride + l];
  }
}

/* Adds to the score of the means and spreads what comes from their moving the draws. */
static void add_motion_score(const model *m, workspace *w, const double *proposal, const vec *sum,
                             double total, double *score) {
  const mixing_spec *mix = &m->mixing;
  const proposal_space *s = &w->proposal;
  const proposal_layout part = proposal_parts(m);
  const int dim = mix->dim;
  const size_t stride = s->stride;
  double *by_effect = s->matrix[0], *spare = s->matrix[1];
  double *step = s->vector[0], *by_residual = s->vector[1], *left = s->vector[2];
  motion_moments(s, dim, sum, total, by_effect, spare, step);
  small_times(left, transposed(s->inverse, stride), step, dim);
  small_times(step, as_is(s->inverse, stride), left, dim);
  small_times(by_residual, transposed(s->effect, stride), step, dim);
  small_times(left, transposed(s->effect, stride), s->mean, dim);
  add_multiple(left, -1, s->residual, dim);

  /* Minus the derivative by V': C T C'V' + mu (V step)' + step (V mu - r)'. */
  small_product(spare, as_is(s->inverse, stride), by_effect, dim, dim, stride);
  small_product(s->upper, transposed(s->inverse, stride), s->effect, dim, dim, stride);
  small_product(by_effect, as_is(spare, stride), s->upper, dim, dim, stride);
  for (int d = 0; d < dim; d++) {
    add_multiple(by_effect + d * stride, s->mean[d], by_residual, dim);
    add_multiple(by_effect + d * stride, step[d], left, dim);
  }
  double *by_spread = score + (spreads_of(m, &w->at) - w->at.slot);
  for (int k = 0, e = 0; k < mix->n_varying; k++) {
    const double *root = s->root + k * stride, by_level = -inner_product(root, by_residual, dim);
    score[k] += by_level;
    for (; e < mix->n_spreads && mix->spread_coef[e] == k; e++) {
      const int d = mix->spread_dim[e];
      const double by_entry =
          proposal[part.slope + k] * step[d] - inner_product(root, by_effect + d * stride, dim);
      by_spread[e] += proposal[part.rate + d] * by_entry + proposal[part.level + d] * by_level;
    }
  }
}

#endif

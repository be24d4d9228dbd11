/* The Hessian of a person's simulated log-likelihood in a joint model, with the draws held still.

   With g the gradient of the log-likelihood at one draw, it is the posterior covariance of g plus
   the posterior mean of g's derivative. No outcome reads another's slots, so that derivative comes
   from differences in which all outcomes move at once. Their number is that of the slots of the
   largest outcome, however many outcomes there are. */
#ifndef RUMFIT_MIXING_JOINT_HESSIAN_H
#define RUMFIT_MIXING_JOINT_HESSIAN_H

#include "mixing/simulated.h"

/* Sets the part of `score` that belongs to a linear outcome's fixed coefficients. */
static void fixed_draw_scores(const outcome *o, const lanes *at, block *score) {
  const model *m = o->model;
  const utility_spec *spec = &m->utility;
  const double *x = packed_x(m, at->first_situation);
  for (int k = m->mixing.n_varying; k < spec->n_coefs; k++) {
    const matrix_view column = {x + (k < spec->n_dense ? k : 0), 1, spec->n_dense};
    combine(score + o->slot[k], 1, column, at->slope, k < spec->n_dense ? at->n_rows : 0, NULL);
  }
  for (const indexed_term *term = spec->indexed; term < spec->indexed + spec->n_indexed; term++) {
    const block *slope = at->slope;
    for (int t = at->first_situation; t < at->first_situation + at->n_situations; t++) {
      const int first = m->sets.first_row[t];
      for (int row = first + spec->skipped; row < m->sets.first_row[t + 1]; row++, slope++) {
        if (term->coef[row] >= 0)
          add_times(score + o->slot[term->coef[row]], indexed_value(term, row), slope);
        if (spec->skipped && term->coef[first] >= 0)
          add_times(score + o->slot[term->coef[first]], -indexed_value(term, first), slope);
      }
    }
  }
}

/* Sets the joint space's `score` to g at the draws in at->z. */
static void draw_scores(const model *m, workspace *w) {
  const mixing_spec *mix = &m->mixing;
  const lanes *at = &w->at;
  block *score = w->joint.score, *by_spread = score + direct_slots(m);
  conditional_likelihood(m, w, true);
  memcpy(score, at->gain, sizeof(block) * mix->n_varying);
  memcpy(score + m->utility.n_coefs, w->tile.kernel_slope, sizeof(block) * m->kernel.n_slots);
  for (int e = 0; e < mix->n_spreads; e++)
    BY_VEC(by_spread + e, at->gain[mix->spread_coef[e]].v[u] * at->z[mix->spread_dim[e]].v[u]);
  for (int o = 0; o < m->n_outcomes; o++)
    if (is_linear(m->outcomes[o].model))
      fixed_draw_scores(m->outcomes + o, &w->outcomes[o].workspace->at, score);
}

/* Adds `weight` times the covariance of g to the Hessian. Keeps the draws and the mean of g, and
   leaves the mean of its square in `step`. */
static void add_score_covariance(const job *j, workspace *w, const draw_source *source,
                                 double log_total, double weight, double *hessian) {
  const model *m = j->model;
  const joint_space *s = &w->joint;
  const int n = class_slots(m), dim = m->mixing.dim;
  const size_t stride = layout_of(j).stride;
  memset(s->mean, 0, sizeof(double) * stride), memset(s->step, 0, sizeof(double) * stride);
  block *kept = s->draws;
  for (int first = 0; first < j->draws.n; first += BLOCK, kept += dim + 1) {
    block *share = kept + dim, weighted;
    next_draws(j, w, source, first);
    draw_scores(m, w);
    memcpy(kept, w->at.z, sizeof(block) * dim);
    BY_VEC(share, w->at.weight.v[u] * vec_exp(w->at.like.v[u] - log_total));
    for (int k = 0; k < n; k++) {
      BY_VEC(&weighted, share->v[u] * s->score[k].v[u]);
      s->mean[k] += vec_sum(block_fold(&weighted));
      s->step[k] += vec_sum(block_dot(&weighted, s->score + k));
      for (int i = 0; i < BLOCK; i++)
        s->by_draw[i * stride + k] = s->score[k].lane[i];
    }
    BY_VEC(&weighted, weight * share->v[u]);
    gram_add(hessian, stride, s->by_draw, stride, weighted.lane, BLOCK, n);
  }
  gram_add(hessian, stride, s->mean, stride, &(double){-weight}, 1, n);
}

/* Sets `sum` to the posterior mean of g at the joint space's slots. */
static void moved_mean(const job *j, workspace *w) {
  const model *m = j->model;
  const joint_space *s = &w->joint;
  const int n = class_slots(m), dim = m->mixing.dim;
  lanes *at = &w->at;
  at->slot = s->slot;
  joint_prepare(m, w, at->person);
  memset(s->sum, 0, sizeof(vec) * n);
  const block *kept = s->draws;
  for (at->first_draw = 0; at->first_draw < j->draws.n; at->first_draw += BLOCK, kept += dim + 1) {
    memcpy(at->z, kept, sizeof(block) * dim);
    draw_scores(m, w);
    for (int k = 0; k < n; k++)
      s->sum[k] += block_dot(kept + dim, s->score + k);
  }
}

/* Adds `weight` times the mean derivative of g by the slots of one round. An entry within one owner
   is found twice, and the two are averaged. */
static void add_round(const job *j, workspace *w, int round, double weight, double *hessian) {
  const joint_space *s = &w->joint;
  const int n = class_slots(j->model), program = j->model->n_outcomes;
  const size_t stride = layout_of(j).stride;
  memset(s->moved, -1, sizeof(int) * (program + 1));
  for (int k = 0; k < n; k++) {
    s->slot[k] = j->slot[k] + (s->round[k] == round ? s->step[k] : 0);
    if (s->round[k] == round)
      s->moved[s->owner[k]] = k;
  }
  moved_mean(j, w);
  for (int l = 0; l < n; l++) {
    const int k = s->moved[s->moved[program] >= 0 ? program : s->owner[l]];
    if (k < 0)
      continue;
    const double part = k != l && s->owner[k] == s->owner[l] ? 0.5 : 1;
    hessian[k > l ? k * stride + l : l * stride + k] +=
        part * weight * (vec_sum(s->sum[l]) - s->mean[l]) / (s->slot[k] - j->slot[k]);
  }
}

/* As simulated_likelihood(), for a model of one class. A step changes the log-likelihood by about
   1e-7 whatever the slot's units, and stays small where it changes next to nothing. */
static double joint_with_hessian(const job *j, workspace *w, const draw_source *source,
                                 variances *variance, double *score, double *sums) {
  const joint_space *s = &w->joint;
  job without = *j;
  without.hessian = false;
  const double loglik = simulated_likelihood(&without, w, source, variance, score, sums);
  const double weight = person_weight(j->model, w->at.person);
  double *hessian = sums + layout_of(j).hessian;
  add_score_covariance(j, w, source, loglik + log(j->draws.n) - source->log_factor, weight,
                       hessian);
  for (int k = 0; k < class_slots(j->model); k++)
    s->step[k] = fmin(1e-7 / sqrt(s->step[k]), 1e-5 * fmax(fabs(j->slot[k]), 1e-3));
  for (int round = 0; round < s->n_rounds; round++)
    add_round(j, w, round, weight, hessian);
  return loglik;
}

#endif

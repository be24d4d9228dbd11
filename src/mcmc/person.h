/* A person's likelihood and its derivatives, with a chain in each lane. */
#ifndef RUMFIT_MCMC_PERSON_H
#define RUMFIT_MCMC_PERSON_H

#include "draws/shape.h"
#include "mcmc/space.h"
#include "mixing/conditional.h"

INLINE void fetch_ahead(const void *start, size_t bytes) {
  for (size_t i = 0; i < bytes; i += 64)
    __builtin_prefetch((const char *)start + i, 0, 2);
}

/* With so few lanes, a large sample waits on memory for its rows unless they are asked for early.
 */
INLINE void fetch_rows(const sampler_plan *p, int person) {
  const model *m = p->model;
  const int *first = m->sets.first_situation + person;
  if (person < p->n_people && (size_t)rows_of(&m->sets) * m->utility.n_dense > CACHED_NUMBERS)
    fetch_ahead(packed_x(m, first[0]),
                sizeof(double) * (packed_x(m, first[1]) - packed_x(m, first[0])));
}

INLINE void set_levels(const sampler_plan *p, person_space *w, int person) {
  block_fill(w->source, 1);
  for (int j = 0; j < p->n_shifters; j++)
    block_fill(w->source + 1 + j, p->shifter[(size_t)person * p->n_shifters + j]);
}

/* Readies a thread for a person's likelihood, as far as all chains share it. */
static void open_person(const sampler *s, person_space *w, int person) {
  const sampler_plan *p = s->plan;
  set_levels(p, w, person);
  w->likelihood->at.person = person;
  if (p->scalars_move)
    return;
  for (int k = n_varying(p); k < direct_slots(p->model); k++)
    w->slot[k] = s->state.value[p->n_cells + k - n_varying(p)].lane[0];
  const job j = likelihood_job(p, w->slot);
  conditional_prepare(&j, w->likelihood, person, 0);
}

/* The values of each chain's class. */
static const block *own_values(const sampler *s, person_space *w, const block *class_number) {
  const size_t n = class_values(s->plan);
  if (s->plan->n_classes == 1)
    return s->state.value;
  for (int c = 0; c < s->plan->n_classes; c++) {
    block mask;
    mask_equal(&mask, class_number, c);
    take_where(&mask, w->value, s->state.value + c * n, n);
  }
  return w->value;
}

INLINE void shape_draws(const sampler_plan *p, person_space *w, const block *z) {
  const mixing_spec *mix = &p->model->mixing;
  block *draw = w->source + n_levels(p);
  for (int d = 0; d < mix->dim; d++) {
    draw[d] = z[d];
    if (mix->shape[d] != SHAPE_NORMAL)
      shape_from_normal(draw + d, (draw_shape)mix->shape[d], w->rate + d);
  }
}

/* `last` is where each coefficient's cells end. */
INLINE void indices_of(const sampler_plan *p, const person_space *w, const block *value,
                       const int *last, block *index) {
  for (int k = 0; k < n_varying(p); k++) {
    block sum = {0};
    for (int t = p->first_cell[k]; t < last[k]; t++)
      add_product(&sum, value + t, w->source + p->source[t]);
    index[k] = sum;
  }
}

/* Sets the draws of the normal blocks, in `z` and among the sources, so that they give `index`. */
static void solve_draws(const sampler_plan *p, person_space *w, const block *value,
                        const block *index, block *z) {
  for (int k = 0; k < n_varying(p); k++) {
    const int d = p->own_dim[k], own = p->last_cell[k] - 1;
    if (d < 0)
      continue;
    block rest = index[k];
    for (int t = p->first_cell[k]; t < own; t++)
      subtract_product(&rest, value + t, w->source + p->source[t]);
    BY_VEC(z + d, rest.v[u] / value[own].v[u]);
    w->source[n_levels(p) + d] = z[d];
  }
}

INLINE void likelihood_of_indices(const model *m, workspace *w, const block *index) {
  for (int k = 0; k < m->mixing.n_varying; k++)
    link_coefficient(&m->mixing, &w->at, k, index + k);
  apply_multiplier(&m->mixing, &w->at);
  likelihood_of_coefficients(m, w, true);
  take_logs(&w->at);
}

/* Sets `score` to one lane's derivatives by the fixed coefficients. */
static void lane_score(const model *m, workspace *w, int lane, double *score) {
  const block *slope = w->at.slope;
  double *row = w->utility.row_value;
  memset(score, 0, sizeof(double) * m->utility.n_coefs);
  for (int t = w->at.first_situation; slope < w->at.slope + w->at.n_rows; t++) {
    row[0] = 0;
    for (int i = m->utility.skipped; i < rows_in(m, t); i++) {
      row[i] = (slope++)->lane[lane];
      if (m->utility.skipped)
        row[0] -= row[i];
    }
    linear_score(m, t, row, score);
  }
}

/* A kernel takes its slots as plain numbers, so chains that differ in them take turns. */
static void evaluate_in_turn(const sampler_plan *p, person_space *w, const block *scalar,
                             const evaluation *e) {
  const model *m = p->model;
  const lanes *at = &w->likelihood->at;
  const int n = n_varying(p), n_coefs = m->utility.n_coefs;
  const job j = likelihood_job(p, w->slot);
  for (int chain = 0; chain < p->n_chains; chain++) {
    for (int k = n; k < direct_slots(m); k++)
      w->slot[k] = scalar[k - n].lane[chain];
    conditional_prepare(&j, w->likelihood, at->person, 0);
    likelihood_of_indices(m, w->likelihood, e->index);
    if (has_fixed_coefs(m))
      lane_score(m, w->likelihood, chain, w->score);
    e->loglik->lane[chain] = at->like.lane[chain];
    for (int k = 0; k < direct_slots(m); k++)
      e->gain[k].lane[chain] = k < n         ? at->gain[k].lane[chain]
                               : k < n_coefs ? w->score[k]
                                             : at->gain[n + k - n_coefs].lane[chain];
  }
  repeat_chains(e->loglik, p->n_chains);
  for (int k = 0; k < direct_slots(m); k++)
    repeat_chains(e->gain + k, p->n_chains);
}

static void evaluate_indices(const sampler_plan *p, person_space *w, const block *value,
                             const evaluation *e) {
  if (p->scalars_move) {
    evaluate_in_turn(p, w, value + p->n_cells, e);
    return;
  }
  likelihood_of_indices(p->model, w->likelihood, e->index);
  *e->loglik = w->likelihood->at.like;
  for (int k = 0; k < n_varying(p); k++)
    e->gain[k] = w->likelihood->at.gain[k];
}

/* At the sources of the workspace. */
static void evaluate_person(const sampler_plan *p, person_space *w, const block *value,
                            const int *last, const evaluation *e) {
  indices_of(p, w, value, last, e->index);
  evaluate_indices(p, w, value, e);
}

/* Sets w->log_share to the logarithm of each class's chance before the person's answers. */
static void class_chances(const sampler *s, person_space *w, int person) {
  const sampler_plan *p = s->plan;
  const block *member = s->state.value + (size_t)p->n_classes * class_values(p);
  block peak, sum = {0};
  block_fill(&peak, -INFINITY);
  blocks_clear(w->log_share, p->n_classes);
  for (block *own = w->log_share; own < w->log_share + p->n_classes; own++) {
    for (int k = 0; k < p->n_traits; k++)
      add_times(own, p->trait[(size_t)person * p->n_traits + k], member++);
    BY_VEC(&peak, vec_max(peak.v[u], own->v[u]));
  }
  for (int c = 0; c < p->n_classes; c++)
    BY_VEC(&sum, sum.v[u] + vec_exp(w->log_share[c].v[u] - peak.v[u]));
  BY_VEC(&sum, peak.v[u] + vec_log(sum.v[u]));
  for (int c = 0; c < p->n_classes; c++)
    add_times(w->log_share + c, -1, &sum);
}

#endif

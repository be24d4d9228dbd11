/* Likelihoods that need no draws: lanes run across situations. */
#ifndef RUMFIT_MIXING_EXACT_H
#define RUMFIT_MIXING_EXACT_H

#include "mixing/aggregate.h"
#include "utility/linear.h"

static void exact_prepare(const model *m, workspace *w, const double *slot) {
  if (is_linear(m))
    linear_prepare(m, &w->utility, slot, 0);
  else
    for (int k = 0; k < m->utility.n_coefs; k++)
      block_fill(w->utility.tape_coef + k, slot[k]);
}

static void run_programs(const model *m, workspace *w, int first, int n) {
  const utility_tape *tape = &m->utility.tape;
  const int *first_row = m->sets.first_row + first;
  memset(w->utility.tape_row, -1, sizeof(int) * BLOCK * tape->n_programs);
  /* Rows share a program only under a kernel of one index, which reads the first. */
  for (int s = 0; s < n; s++)
    for (int r = first_row[s + 1] - 1; r >= first_row[s]; r--)
      w->utility.tape_row[tape->program[r] * BLOCK + s] = r;
  for (int p = 0; p < tape->n_programs; p++) {
    const tape_input in = {w->utility.tape_coef, w->utility.tape_row + (size_t)p * BLOCK, 0, false};
    const block *utility = tape_forward(m, &w->utility, p, &in);
    for (int s = 0; s < n; s++)
      if (in.row[s] >= 0)
        w->tile.value[w->tile.place[in.row[s] - first_row[0]]].lane[s] = utility->lane[s];
  }
}

static void reverse_programs(const model *m, workspace *w, int first) {
  const tile *t = &w->tile;
  blocks_clear(w->utility.tape_gain, m->utility.n_coefs);
  for (int p = 0; p < m->utility.tape.n_programs; p++) {
    const int *row = w->utility.tape_row + (size_t)p * BLOCK;
    block seed;
    BY_LANE(&seed, row[i] < 0 ? 0 : t->slope[t->place[row[i] - m->sets.first_row[first]]].lane[i]);
    tape_reverse(m, &w->utility, p, STEPS_ALL, &seed, w->utility.tape_gain);
  }
}

/* Fills the tile with the utilities of `n` <= BLOCK situations. */
static void exact_utilities(const model *m, workspace *w, const double *slot, int first, int n) {
  tile *t = &w->tile;
  tile_arrange(t, slot + m->utility.n_coefs, first, n, false);
  if (!is_linear(m)) {
    run_programs(m, w, first, n);
    return;
  }
  const int *place = t->place;
  for (int s = 0; s < n; s++) {
    linear_utilities(m, &w->utility, slot, first + s);
    for (int i = 0, rows = rows_in(m, first + s); i < rows; i++)
      t->value[*place++].lane[s] = w->utility.row_value[i];
  }
}

INLINE void add_lane_score(const model *m, workspace *w, int first, int lane, double *score) {
  const tile *t = &w->tile;
  const int situation = first + lane, n_coefs = m->utility.n_coefs;
  if (!is_linear(m)) {
    for (int k = 0; k < n_coefs; k++)
      score[k] += w->utility.tape_gain[k].lane[lane];
  } else {
    const int *place = t->place + (m->sets.first_row[situation] - m->sets.first_row[first]);
    for (int i = 0, rows = rows_in(m, situation); i < rows; i++)
      w->utility.row_value[i] = t->slope[place[i]].lane[lane];
    linear_score(m, situation, w->utility.row_value, score);
  }
  for (int k = 0; k < m->kernel.n_slots; k++)
    score[n_coefs + k] += t->kernel_slope[k].lane[lane];
  if (!m->kernel.scale)
    return;
  const int own = m->kernel.scale[situation];
  const double scale = t->scale.lane[lane], slope = t->scale_slope.lane[lane];
  score[n_coefs + own] += m->kernel.n_scale_terms > 0 ? slope * scale / t->slot[own] : slope;
  for (int k = 0; k < m->kernel.n_scale_terms; k++)
    score[n_coefs + first_scale_term(t->spec) + k] +=
        slope * scale * scale_term(t->spec, situation, k);
}

/* Adds a lane to the aggregate, and that to its person's results once it is whole. */
static void add_to_aggregate(const job *j, workspace *w, int first, int lane, aggregate *a,
                             double *loglik, variances *variance, double *score) {
  const model *m = j->model;
  const int n = direct_slots(m);
  double *own = j->gradient ? memset(a->score + layout_of(j).stride, 0, sizeof(double) * n) : NULL;
  if (own)
    add_lane_score(m, w, first, lane, own);
  aggregate_add(a, w->tile.log_p.lane[lane] + log(m->sets.share[first + lane]),
                w->tile.variance.lane[lane], own, n);
  if (!m->sets.closes[first + lane])
    return;
  *loglik += a->log_sum;
  variance->independent = variance->own += a->variance;
  for (int k = 0; own && k < n; k++)
    score[k] += a->score[k];
  *a = aggregate_open(a->score, n);
}

static void exact_outcome(const job *j, workspace *w, const double *slot, int first_person, int n,
                          uint32_t replicate, double *loglik, variances *variance, double *score,
                          double *sums) {
  const model *m = j->model;
  const sums_layout layout = layout_of(j);
  const int *bound = m->sets.first_situation + first_person;
  w->tile.errors.replicate = replicate;
  exact_prepare(m, w, slot);
  aggregate open = aggregate_open(w->aggregate_score, direct_slots(m));
  for (int first = bound[0], person = 0; first < bound[n]; first += BLOCK) {
    const int n_lanes = bound[n] - first < BLOCK ? bound[n] - first : BLOCK;
    exact_utilities(m, w, slot, first, n_lanes);
    blocks_clear(w->tile.kernel_slope, m->kernel.n_slots);
    tile_choose(&w->tile, j->gradient);
    if (j->gradient && !is_linear(m))
      reverse_programs(m, w, first);
    for (int s = 0; s < n_lanes; s++) {
      while (first + s == bound[person + 1])
        person++;
      if (m->sets.closes) {
        add_to_aggregate(j, w, first, s, &open, loglik + person, variance + person,
                         score + person * layout.stride);
        continue;
      }
      loglik[person] += w->tile.log_p.lane[s];
      variance[person].independent = variance[person].own += w->tile.variance.lane[s];
      if (j->gradient)
        add_lane_score(m, w, first, s, score + person * layout.stride);
    }
    if (j->hessian)
      w->tile.kernel->add_hessian(&w->tile, score + (first - bound[0]) * layout.stride,
                                  layout.stride, sums + layout.hessian);
  }
}

/* Adds the log-likelihoods and scores of `n` people in one class to `loglik` and `score`. A kernel
   that simulates its errors does so on the randomisation `replicate`, and adds to `variance`. */
static void exact_likelihoods(const job *j, workspace *w, const double *slot, int first_person,
                              int n, uint32_t replicate, double *loglik, variances *variance,
                              double *score, double *sums) {
  const model *m = j->model;
  if (m->n_outcomes == 0)
    exact_outcome(j, w, slot, first_person, n, replicate, loglik, variance, score, sums);
  for (int o = 0; o < m->n_outcomes; o++) {
    const job part = outcome_job(j, m->outcomes + o);
    const size_t stride = layout_of(j).stride, own_stride = layout_of(&part).stride;
    workspace *own = w->outcomes[o].workspace;
    memset(own->score, 0, sizeof(double) * own_stride * n);
    exact_outcome(&part, own, gather_slots(m->outcomes + o, slot, w->outcomes + o), first_person, n,
                  replicate, loglik, variance, own->score, NULL);
    for (int i = 0; j->gradient && i < n; i++)
      for (int k = 0; k < class_slots(part.model); k++)
        score[i * stride + m->outcomes[o].slot[k]] += own->score[i * own_stride + k];
  }
}

#endif

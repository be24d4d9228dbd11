/* Likelihoods that need no draws: lanes run across situations. */
#ifndef RUMFIT_LIKELIHOOD_EXACT_H
#define RUMFIT_LIKELIHOOD_EXACT_H

#include "likelihood/linear.h"
#include "likelihood/tape.h"
#include "likelihood/tile.h"
#include "likelihood/tree_hessian.h"

static void exact_prepare(const model *m, workspace *w, const double *slot) {
  if (m->utility.tape.n_programs == 0)
    linear_prepare(m, w, slot, 0);
  else
    for (int k = 0; k < m->utility.n_coefs; k++)
      block_fill(w->tape_coef + k, slot[k]);
}

static void run_programs(const model *m, workspace *w, int first, int n) {
  const utility_tape *tape = &m->utility.tape;
  const int *first_row = m->sets.first_row + first;
  memset(w->tape_row, -1, sizeof(int) * BLOCK * tape->n_programs);
  for (int s = 0; s < n; s++)
    for (int r = first_row[s]; r < first_row[s + 1]; r++)
      w->tape_row[tape->program[r] * BLOCK + s] = r;
  for (int p = 0; p < tape->n_programs; p++) {
    const tape_input in = {w->tape_coef, w->tape_row + (size_t)p * BLOCK, 0, 0, -1, 0};
    const block *utility = tape_forward(m, w, p, &in);
    for (int s = 0; s < n; s++)
      if (in.row[s] >= 0)
        w->tile.value[w->tile.place[in.row[s] - first_row[0]]].lane[s] = utility->lane[s];
  }
}

static void reverse_programs(const model *m, workspace *w, int first) {
  const tile *t = &w->tile;
  blocks_clear(w->tape_gain, m->utility.n_coefs);
  for (int p = 0; p < m->utility.tape.n_programs; p++) {
    const int *row = w->tape_row + (size_t)p * BLOCK;
    block seed;
    BY_LANE(&seed, row[i] < 0 ? 0 : t->slope[t->place[row[i] - m->sets.first_row[first]]].lane[i]);
    tape_reverse(m, w, p, &seed, w->tape_gain);
  }
}

/* Fills the tile with the utilities of `n` <= BLOCK situations. */
static void exact_utilities(const model *m, workspace *w, const double *slot, int first, int n) {
  tile *t = &w->tile;
  tile_arrange(t, m, slot + m->utility.n_coefs, first, n, false);
  if (m->utility.tape.n_programs > 0) {
    run_programs(m, w, first, n);
    return;
  }
  const int *place = t->place;
  for (int s = 0; s < n; s++) {
    linear_utilities(m, w, slot, first + s);
    for (int i = 0, rows = rows_in(m, first + s); i < rows; i++)
      t->value[*place++].lane[s] = w->row_value[i];
  }
}

INLINE void add_lane_score(const model *m, workspace *w, int first, int lane, double *score) {
  const tile *t = &w->tile;
  const int situation = first + lane, n_coefs = m->utility.n_coefs;
  if (m->utility.tape.n_programs > 0) {
    for (int k = 0; k < n_coefs; k++)
      score[k] += w->tape_gain[k].lane[lane];
  } else {
    const int *place = t->place + (m->sets.first_row[situation] - m->sets.first_row[first]);
    for (int i = 0, rows = rows_in(m, situation); i < rows; i++)
      w->row_value[i] = t->slope[place[i]].lane[lane];
    linear_score(m, situation, w->row_value, score);
  }
  for (int k = 0; k < m->kernel.n_slots; k++)
    score[n_coefs + k] += t->kernel_slope[k].lane[lane];
  if (m->kernel.scale)
    score[n_coefs + m->kernel.scale[situation]] += t->scale_slope.lane[lane];
}

/* The logit's Hessian is the sum over situations of w (mean mean' - sum over rows of p x x'), and
   the mean of x is the chosen row less the score. Here each situation is a person. */
static void add_logit_hessian(const model *m, workspace *w, int first, int n, const double *score,
                              size_t stride, double *hessian) {
  const utility_spec *spec = &m->utility;
  double weight[BLOCK];
  int n_packed = 0;
  for (int s = 0; s < n; s++) {
    const int row = m->sets.first_row[first + s], rows = rows_in(m, first + s);
    weight[s] = person_weight(m, first + s);
    for (int i = 1; i < rows; i++)
      w->row_weight[n_packed++] = weight[s] * w->tile.slope[i].lane[s];
    if (spec->n_indexed == 0)
      continue;
    add_indexed_square(m, row, NULL, weight[s] * (w->tile.slope[0].lane[s] - 1), hessian, stride);
    for (int i = 1; i < rows; i++)
      add_indexed_square(m, row + i, packed_x(m, first + s) + (size_t)(i - 1) * spec->n_dense,
                         w->row_weight[n_packed - rows + i], hessian, stride);
    memcpy(w->spare_score + s * stride, score + s * stride, sizeof(double) * stride);
    add_indexed(m, row, -1, w->spare_score + s * stride);
  }
  gram_add(hessian, stride, packed_x(m, first), spec->n_dense, w->row_weight, n_packed,
           spec->n_dense);
  gram_add_sparse(hessian, stride, spec->n_indexed ? w->spare_score : score, stride, weight, n,
                  spec->n_coefs, w->nonzero);
}

/* Adds the log-likelihoods and scores of `n` people in one class to `loglik` and `score`. */
static void exact_likelihoods(const job *j, workspace *w, const double *slot, int first_person,
                              int n, double *loglik, double *score, double *sums) {
  const model *m = j->model;
  const sums_layout layout = layout_of(j);
  const int *bound = m->sets.first_situation + first_person;
  exact_prepare(m, w, slot);
  for (int first = bound[0], person = 0; first < bound[n]; first += BLOCK) {
    const int n_lanes = bound[n] - first < BLOCK ? bound[n] - first : BLOCK;
    exact_utilities(m, w, slot, first, n_lanes);
    blocks_clear(w->tile.kernel_slope, m->kernel.n_slots);
    tile_choose(&w->tile, m, slot + m->utility.n_coefs, j->gradient);
    if (j->gradient && m->utility.tape.n_programs > 0)
      reverse_programs(m, w, first);
    for (int s = 0; s < n_lanes; s++) {
      person += first + s == bound[person + 1];
      loglik[person] += w->tile.log_p.lane[s];
      if (j->gradient)
        add_lane_score(m, w, first, s, score + person * layout.stride);
    }
    if (j->hessian && !m->fused)
      add_tree_hessian(m, w, slot + m->utility.n_coefs, first, n_lanes, layout.stride,
                       sums + layout.hessian);
    else if (j->hessian)
      add_logit_hessian(m, w, first, n_lanes, score + (first - bound[0]) * layout.stride,
                        layout.stride, sums + layout.hessian);
  }
}

#endif

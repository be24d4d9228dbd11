/* A person's likelihood of one outcome given the coefficients: the product over situations, lanes
   across draws. */
#ifndef RUMFIT_MIXING_OUTCOME_H
#define RUMFIT_MIXING_OUTCOME_H

#include "mixing/fused.h"
#include "utility/linear.h"

/* Whether some linear coefficients are the same at every draw. */
INLINE bool has_fixed_coefs(const model *m) {
  return m->mixing.n_varying < m->utility.n_coefs;
}

/* Readies w->at, which has its `slot`, for a person. */
static void outcome_prepare(const model *m, workspace *w, int person) {
  lanes *at = &w->at;
  at->person = person;
  at->first_situation = m->sets.first_situation[person];
  at->n_situations = m->sets.first_situation[person + 1] - at->first_situation;
  const int last = at->first_situation + at->n_situations, skipped = m->utility.skipped;
  at->n_rows = packed_row(m, last) - packed_row(m, at->first_situation);
  at->first_draw = -1;
  if (!is_linear(m))
    return;
  linear_prepare(m, &w->utility, at->slot, m->mixing.n_varying);
  for (int t = at->first_situation, r = 0; t < last; t++) {
    linear_utilities(m, &w->utility, at->slot, t);
    for (int i = skipped; i < rows_in(m, t); i++, r++) {
      at->base[r] = w->utility.row_value[i] - (skipped ? w->utility.row_value[0] : 0);
      at->binary_base[r] = at->base[r] * LOG2_E;
    }
  }
}

/* Sets the utilities from the coefficients, if they are linear. */
INLINE void conditional_utilities(const model *m, lanes *at) {
  if (is_linear(m)) {
    const matrix_view x = {packed_x(m, at->first_situation), m->utility.n_dense, 1};
    combine(at->utility, at->n_rows, x, at->coef, m->mixing.n_varying, at->base);
  }
}

/* Where a situation's row i lies in at->utility; below its first packed row if left out. */
INLINE int lane_row(const model *m, const lanes *at, int situation, int i) {
  return packed_row(m, situation) - packed_row(m, at->first_situation) + i - m->utility.skipped;
}

/* `inner` counts the situation's own draws, which must be taken in order from 0. */
static void conditional_tile(const model *m, workspace *w, int situation, int inner) {
  tile *t = &w->tile;
  const lanes *at = &w->at;
  const utility_tape *tape = &m->utility.tape;
  tile_arrange(t, at->slot + m->utility.n_coefs, situation, 1, true);
  const uint64_t key = random_bits(at->key, situation - at->first_situation);
  tape_input in = {at->coef, NULL, m->sets.first_row[situation], inner > 0};
  if (tape->situation_draws) {
    if (inner == 0)
      inner_open(tape, &w->utility.inner, situation, key, at->first_draw);
    inner_next(tape, &w->utility.inner);
  }
  t->coef = at->coef;
  t->errors.key = random_bits(random_bits(~key, t->errors.outcome), inner);
  t->errors.first_draw = at->first_draw;
  for (int i = 0, n = rows_in(m, situation); i < n; i++, in.only_row++) {
    block *value = t->value + t->place[i];
    if (tape->n_programs > 0)
      *value = *tape_forward(m, &w->utility, tape->program[in.only_row], &in);
    else if (i < m->utility.skipped)
      block_fill(value, 0);
    else
      *value = at->utility[lane_row(m, at, situation, i)];
  }
}

/* Sets the tile's log_p. With `gradient`, adds to the derivatives of a tape and of the kernel, and
   sets the slopes of linear utilities. */
static void choose_once(const model *m, workspace *w, int situation, int inner, bool gradient) {
  tile *t = &w->tile;
  lanes *at = &w->at;
  const utility_tape *tape = &m->utility.tape;
  conditional_tile(m, w, situation, inner);
  tile_choose(t, gradient);
  if (!gradient)
    return;
  if (m->kernel.scale) {
    block *to = t->kernel_slope + m->kernel.scale[situation];
    BY_VEC(to, to->v[u] + t->scale_slope.v[u]);
  }
  for (int i = m->utility.skipped, n = rows_in(m, situation); i < n; i++) {
    const block *slope = t->slope + t->place[i];
    if (tape->n_programs > 0)
      tape_reverse(m, &w->utility, tape->program[m->sets.first_row[situation] + i], slope,
                   at->gain);
    else
      at->slope[lane_row(m, at, situation, i)] = *slope;
  }
}

/* As choose_once(), for the mean probability over the situation's own draws. The sums of
   probabilities and of their derivatives are in units of the largest so far, exp(peak). */
static void choose_on_average(const model *m, workspace *w, int situation, bool gradient) {
  lanes *at = &w->at;
  const int n = gradient ? m->mixing.n_varying + m->kernel.n_slots : 0;
  const int n_inner = m->utility.tape.n_inner;
  block peak, total = {0}, *log_p = &w->tile.log_p, *sum = at->inner_gain, *earlier = sum + n;
  memcpy(earlier, at->gain, sizeof(block) * n);
  blocks_clear(at->gain, n), blocks_clear(sum, n);
  block_fill(&peak, ABSENT);
  for (int inner = 0; inner < n_inner; inner++) {
    block kept, added;
    choose_once(m, w, situation, inner, gradient);
    EACH_VEC (u) {
      const vec rise = log_p->v[u] - peak.v[u], ratio = vec_exp(-vec_abs(rise));
      kept.v[u] = CHOOSE(rise > splat(0), ratio, splat(1));
      added.v[u] = CHOOSE(rise > splat(0), splat(1), ratio);
      peak.v[u] = vec_max(peak.v[u], log_p->v[u]);
      total.v[u] = kept.v[u] * total.v[u] + added.v[u];
    }
    for (int k = 0; k < n; k++) {
      BY_VEC(sum + k, kept.v[u] * sum[k].v[u] + added.v[u] * at->gain[k].v[u]);
      block_fill(at->gain + k, 0);
    }
  }
  BY_VEC(log_p, peak.v[u] + vec_log(total.v[u] / (double)n_inner));
  BY_VEC(&total, 1 / total.v[u]);
  for (int k = 0; k < n; k++)
    BY_VEC(at->gain + k, earlier[k].v[u] + sum[k].v[u] * total.v[u]);
}

static void general_choose(const model *m, workspace *w, bool gradient) {
  lanes *at = &w->at;
  conditional_utilities(m, at);
  at->in_logs = true;
  block_fill(&at->like, 0);
  blocks_clear(at->gain, m->mixing.n_varying + m->kernel.n_slots);
  for (int s = at->first_situation; s < at->first_situation + at->n_situations; s++) {
    if (m->utility.tape.situation_draws)
      choose_on_average(m, w, s, gradient);
    else
      choose_once(m, w, s, 0, gradient);
    BY_VEC(&at->like, at->like.v[u] + w->tile.log_p.v[u]);
  }
}

/* Where a kernel reads a random coefficient in place of a slot, the slot's slope is its gain. */
INLINE void add_kernel_gains(const model *m, workspace *w) {
  for (int k = 0; m->kernel.own_coef && k < m->kernel.n_own; k++) {
    if (m->kernel.own_coef[k] < m->mixing.n_varying) {
      block *gain = w->at.gain + m->kernel.own_coef[k];
      BY_VEC(gain, gain->v[u] + w->tile.kernel_slope[k].v[u]);
    }
  }
}

/* Sets at->like from at->coef. With `gradient`, also sets the derivatives of its logarithm:
   at->gain by those coefficients, at->slope by linear utilities, and the tile's kernel_slope. */
static void outcome_likelihood(const model *m, workspace *w, bool gradient) {
  lanes *at = &w->at;
  if (!m->fused)
    general_choose(m, w, gradient);
  else if (gradient)
    fused_choose(m, at, true);
  else
    fused_choose(m, at, false);
  if (gradient && is_linear(m)) {
    const matrix_view by_column = {packed_x(m, at->first_situation), 1, m->utility.n_dense};
    combine(at->gain, m->mixing.n_varying, by_column, at->slope, at->n_rows, NULL);
    add_kernel_gains(m, w);
  }
}

INLINE void take_logs(lanes *at) {
  if (!at->in_logs)
    BY_VEC(&at->like, vec_log(at->like.v[u]));
  at->in_logs = true;
}

#endif

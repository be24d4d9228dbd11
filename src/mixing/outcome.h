/* A person's likelihood of one outcome given the coefficients: the product over situations, lanes
   across draws. */
#ifndef RUMFIT_MIXING_OUTCOME_H
#define RUMFIT_MIXING_OUTCOME_H

#include "mixing/fused.h"
#include "mixing/fused_nests.h"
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
  const bool has_base = has_fixed_coefs(m) || m->utility.offset;
  if (!has_base) {
    memset(at->base, 0, sizeof(double) * at->n_rows);
    memset(at->binary_base, 0, sizeof(double) * at->n_rows);
  }
  for (int t = at->first_situation, r = 0; has_base && t < last; t++) {
    linear_utilities(m, &w->utility, at->slot, t);
    for (int i = skipped; i < rows_in(m, t); i++, r++) {
      at->base[r] = w->utility.row_value[i] - (skipped ? w->utility.row_value[0] : 0);
      at->binary_base[r] = at->base[r] * LOG2_E;
    }
  }
  if (has_branches(m))
    find_branches(m, at, &w->branches);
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
    inner_next(tape, &w->utility.inner, inner);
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

/* Sets the tile's log_p. With `gradient`, also its slopes, and adds to its kernel_slope. */
static void choose_tile(const model *m, workspace *w, int situation, int inner, bool gradient) {
  tile *t = &w->tile;
  conditional_tile(m, w, situation, inner);
  tile_choose(t, gradient);
  if (gradient && m->kernel.scale)
    add_scale_slope(t->spec, t->slot, situation, t->scale.lane[0], 1, &t->scale_slope,
                    t->kernel_slope);
}

/* As choose_tile(). With `gradient`, adds to the derivatives of a tape, or sets the slopes of
   linear utilities. */
static void choose_once(const model *m, workspace *w, int situation, bool gradient) {
  const tile *t = &w->tile;
  lanes *at = &w->at;
  const utility_tape *tape = &m->utility.tape;
  choose_tile(m, w, situation, 0, gradient);
  for (int i = m->utility.skipped, n = rows_in(m, situation); gradient && i < n; i++) {
    const block *slope = t->slope + t->place[i];
    if (tape->n_programs > 0)
      tape_reverse(m, &w->utility, tape->program[m->sets.first_row[situation] + i], STEPS_ALL,
                   slope, at->gain);
    else
      at->slope[lane_row(m, at, situation, i)] = *slope;
  }
}

/* Sums over a situation's own draws of the probability, alone and times its derivatives, in units
   of exp(unit). Those by the utilities gather in the steady steps of the programs. */
typedef struct {
  block unit, total;
  block *by_kernel; /* [kernel slots] */
  const int *program;
  int n_programs, n_slots; /* 0 without a gradient */
} inner_sums;

static void scale_inner_sums(const model *m, workspace *w, inner_sums *s, const block *factor) {
  BY_VEC(&s->total, s->total.v[u] * factor->v[u]);
  for (int k = 0; k < s->n_slots; k++)
    BY_VEC(s->by_kernel + k, s->by_kernel[k].v[u] * factor->v[u]);
  for (int i = 0; i < s->n_programs; i++)
    scale_steady_slopes(m, &w->utility, s->program[i], factor);
}

static void add_inner_draw(const model *m, workspace *w, inner_sums *s) {
  const tile *t = &w->tile;
  block weight, seed;
  BY_VEC(&weight, t->log_p.v[u] - s->unit.v[u]);
  if (!all_below(block_peak(&weight), 100)) {
    BY_VEC(&weight, vec_exp(vec_min(splat(0), -weight.v[u])));
    scale_inner_sums(m, w, s, &weight);
    BY_VEC(&s->unit, vec_max(s->unit.v[u], t->log_p.v[u]));
  }
  BY_VEC(&weight, vec_exp(t->log_p.v[u] - s->unit.v[u]));
  BY_VEC(&s->total, s->total.v[u] + weight.v[u]);
  for (int k = 0; k < s->n_slots; k++) {
    BY_VEC(s->by_kernel + k, s->by_kernel[k].v[u] + weight.v[u] * t->kernel_slope[k].v[u]);
    block_fill(t->kernel_slope + k, 0);
  }
  for (int i = 0; i < s->n_programs; i++) {
    BY_VEC(&seed, weight.v[u] * t->slope[t->place[i]].v[u]);
    tape_reverse(m, &w->utility, s->program[i], STEPS_RENEWED, &seed, NULL);
  }
}

/* As choose_once(), for the mean probability over the situation's own draws. */
static void choose_on_average(const model *m, workspace *w, int situation, bool gradient) {
  tile *t = &w->tile;
  const utility_tape *tape = &m->utility.tape;
  inner_sums s = {.by_kernel = w->at.inner_gain,
                  .program = tape->program + m->sets.first_row[situation],
                  .n_programs = gradient ? rows_in(m, situation) : 0,
                  .n_slots = gradient ? m->kernel.n_slots : 0};
  block *earlier = s.by_kernel + s.n_slots, inverse;
  memcpy(earlier, t->kernel_slope, sizeof(block) * s.n_slots);
  blocks_clear(t->kernel_slope, s.n_slots), blocks_clear(s.by_kernel, s.n_slots);
  for (int i = 0; i < s.n_programs; i++)
    tape_clear(m, &w->utility, s.program[i], STEPS_STEADY);
  for (int inner = 0; inner < tape->n_inner; inner++) {
    choose_tile(m, w, situation, inner, gradient);
    if (inner == 0)
      BY_VEC(&s.unit, vec_max(splat(ABSENT), t->log_p.v[u]));
    add_inner_draw(m, w, &s);
  }
  BY_VEC(&t->log_p, s.unit.v[u] + vec_log(s.total.v[u] / (double)tape->n_inner));
  BY_VEC(&inverse, 1 / s.total.v[u]);
  scale_inner_sums(m, w, &s, &inverse);
  for (int i = 0; i < s.n_programs; i++)
    tape_sweep(m, &w->utility, s.program[i], STEPS_STEADY, w->at.gain);
  for (int k = 0; k < s.n_slots; k++)
    BY_VEC(t->kernel_slope + k, earlier[k].v[u] + s.by_kernel[k].v[u]);
}

INLINE void choose_situation(const model *m, workspace *w, int situation, bool gradient) {
  if (m->utility.tape.situation_draws)
    choose_on_average(m, w, situation, gradient);
  else
    choose_once(m, w, situation, gradient);
}

/* As choose_once() for the aggregate (see aggregate.h) that starts at `first`, whose last situation
   it returns. The derivatives of each situation count by its part of the sum, so they come second.
 */
static int choose_aggregate(const model *m, workspace *w, int first, bool gradient) {
  lanes *at = &w->at;
  const block *log_p = &w->tile.log_p;
  const int n_gains = m->mixing.n_varying + m->kernel.n_slots;
  block peak, sum = {0}, part;
  block_fill(&peak, ABSENT);
  int last = first;
  for (;; last++) {
    choose_situation(m, w, last, false);
    for (int u = 0; m->sets.share[last] > 0 && u < VECS; u++) {
      const vec top = vec_max(peak.v[u], log_p->v[u]);
      sum.v[u] =
          sum.v[u] * vec_exp(peak.v[u] - top) + m->sets.share[last] * vec_exp(log_p->v[u] - top);
      peak.v[u] = top;
    }
    if (m->sets.closes[last])
      break;
  }
  BY_VEC(&sum, peak.v[u] + vec_log(sum.v[u]));
  for (int s = first; gradient && s <= last; s++) {
    memcpy(at->kept_gain, at->gain, sizeof(block) * n_gains);
    blocks_clear(at->gain, n_gains);
    choose_situation(m, w, s, true);
    BY_VEC(&part, m->sets.share[s] * vec_exp(vec_min(splat(700), log_p->v[u] - sum.v[u])));
    for (int k = 0; k < n_gains; k++)
      BY_VEC(at->gain + k, at->kept_gain[k].v[u] + part.v[u] * at->gain[k].v[u]);
    for (int i = m->utility.skipped; is_linear(m) && i < rows_in(m, s); i++) {
      block *slope = at->slope + lane_row(m, at, s, i);
      BY_VEC(slope, slope->v[u] * part.v[u]);
    }
  }
  w->tile.log_p = sum;
  return last;
}

static void general_choose(const model *m, workspace *w, bool gradient) {
  lanes *at = &w->at;
  conditional_utilities(m, at);
  at->in_logs = true;
  block_fill(&at->like, 0);
  blocks_clear(at->gain, m->mixing.n_varying + m->kernel.n_slots);
  for (int s = at->first_situation; s < at->first_situation + at->n_situations; s++) {
    if (m->sets.closes)
      s = choose_aggregate(m, w, s, gradient);
    else
      choose_situation(m, w, s, gradient);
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
  if (is_fused_logit(m) && gradient)
    fused_choose(m, at, true);
  else if (is_fused_logit(m))
    fused_choose(m, at, false);
  else if (!m->fused || !fused_nests_choose(m, w, gradient))
    general_choose(m, w, gradient);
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

/* A person's simulated likelihood in one class: the weighted mean over draws. */
#ifndef RUMFIT_MIXING_SIMULATED_H
#define RUMFIT_MIXING_SIMULATED_H

#include "mixing/cap.h"
#include "mixing/curvature.h"
#include "mixing/person_draws.h"

/* Sums over draws of weight times likelihood, alone or times derivatives, each divided by
   exp(shift). They lie together in w->sum. */
typedef struct {
  vec square;
  vec *all, *first_half, *slot, *tilt, *row, *pair, *motion, *moved, *end;
  double shift;
} draw_sums;

static draw_sums open_sums(const job *j, workspace *w, bool centred) {
  draw_sums s = {.all = w->sum, .first_half = w->sum + 1, .slot = w->sum + 2, .shift = -INFINITY};
  s.tilt = s.slot + person_slots(j->model);
  s.row = s.tilt + j->model->mixing.n_tilts;
  s.pair = s.row + (has_fixed_coefs(j->model) ? w->at.n_rows : 0);
  s.motion = s.pair + (j->hessian ? pairs_of(person_slots(j->model)) : 0);
  s.moved = s.motion + (centred ? motion_sums(j->model) : 0);
  s.end = s.moved + (centred && j->hessian ? transport_sums(j->model) : 0);
  memset(s.all, 0, (char *)s.end - (char *)s.all);
  return s;
}

/* Sets `term` to weight times likelihood over exp(shift), first raising the shift if need be. */
INLINE void weigh_block(draw_sums *s, const lanes *at, block *term) {
  double peak = 0;
  if (at->in_logs) {
    const vec peaks = block_peak(&at->like);
    peak = s->shift;
    if (!all_below(peaks, s->shift + 50))
      for (int i = 0; i < LANES; i++)
        peak = peaks[i] > peak ? peaks[i] : peak;
  }
  if (peak > s->shift) {
    if (s->shift > -INFINITY) {
      const double factor = exp(s->shift - peak);
      for (vec *sum = s->all; sum < s->end; sum++)
        *sum *= factor;
      s->square *= factor * factor;
    }
    s->shift = peak;
  }
  /* No likelihood is above 1, so the shift is now 0 unless the block is in logs. */
  if (at->in_logs)
    BY_VEC(term, at->weight.v[u] * vec_exp(at->like.v[u] - s->shift));
  else
    BY_VEC(term, at->weight.v[u] * at->like.v[u]);
}

INLINE void add_gradient(const model *m, workspace *w, const block *term, draw_sums *s) {
  const mixing_spec *mix = &m->mixing;
  const lanes *at = &w->at;
  vec *kernel = s->slot + m->utility.n_coefs, *spread = kernel + m->kernel.n_slots;
  for (int k = 0, e = 0; k < mix->n_varying; k++) {
    block gain;
    BY_VEC(&gain, term->v[u] * at->gain[k].v[u]);
    s->slot[k] += block_fold(&gain);
    for (; e < mix->n_spreads && mix->spread_coef[e] == k; e++)
      spread[e] += block_dot(&gain, at->z + mix->spread_dim[e]);
  }
  for (int k = 0; k < m->kernel.n_slots; k++)
    kernel[k] += block_dot(term, w->tile.kernel_slope + k);
  for (int r = 0; r < s->pair - s->row; r++)
    s->row[r] += block_dot(term, at->slope + r);
  if (mix->n_tilts > 0)
    add_tilt_gradient(m, at, term, s->tilt);
}

/* Fixed coefficients get their score from the mean slopes of the rows. */
static void finish_score(const model *m, workspace *w, const draw_sums *s, double total,
                         double *score) {
  const lanes *at = &w->at;
  const vec *row = s->row;
  for (int t = at->first_situation; row < s->pair; t++) {
    w->utility.row_value[0] = 0;
    for (int i = m->utility.skipped; i < rows_in(m, t); i++) {
      w->utility.row_value[i] = vec_sum(*row++) / total;
      if (m->utility.skipped)
        w->utility.row_value[0] -= w->utility.row_value[i];
    }
    linear_score(m, t, w->utility.row_value, score);
  }
  for (int k = 0; k < person_slots(m); k++)
    if (k < m->mixing.n_varying || k >= m->utility.n_coefs)
      score[k] = vec_sum(s->slot[k]) / total;
  for (int k = 0; k < m->mixing.n_tilts; k++)
    score[person_slots(m) + m->mixing.n_shifts + k] = vec_sum(s->tilt[k]) / total;
}

/* Adds the person's weighted Hessian to the pass's sums. */
static void finish_hessian(const job *j, workspace *w, const draw_sums *s, bool centred,
                           double total, const double *score, double *sums) {
  const model *m = j->model;
  const sums_layout layout = layout_of(j);
  const double weight = person_weight(m, w->at.person);
  const bool shifted = m->mixing.n_shifts > 0;
  double *to = sums + layout.hessian;
  if (shifted)
    to = memset(w->person_hessian, 0, sizeof(double) * person_slots(m) * layout.stride);
  const vec *pair = s->pair;
  if (centred)
    transport_finish(m, w, pair, s->moved, total, weight, to, layout.stride);
  for (int k = 0; !centred && k < person_slots(m); k++)
    for (int l = 0; l <= k; l++)
      to[k * layout.stride + l] += weight * (vec_sum(*pair++) / total - score[k] * score[l]);
  if (shifted)
    add_shifted_hessian(m, w->at.person, to, layout.stride, sums + layout.hessian);
}

/* With `recount`, the weights are multiplied by what cap_terms() left. */
static draw_sums sum_draws(const job *j, workspace *w, const draw_source *source, bool score,
                           bool recount) {
  const model *m = j->model;
  const int half = j->draws.n / 2;
  const bool centred = source->proposal != NULL;
  draw_sums s = open_sums(j, w, centred);
  const int n_blocks = (int)(padded(j->draws.n, BLOCK) / BLOCK);
  for (int b = 0, first = 0; b < n_blocks * (source->repeats > 1 ? source->repeats : 1);
       b++, first += BLOCK) {
    block term;
    if (b % n_blocks == 0 && source->repeats > 1 && (b > 0 || recount)) {
      repeat_draws(j, w, source, b / n_blocks);
      first = 0;
    }
    next_draws(j, w, source, first);
    conditional_likelihood(m, w, score);
    weigh_block(&s, &w->at, &term);
    if (recount) {
      BY_VEC(&term, term.v[u] * w->proposal.term[b].v[u]);
    } else if (source->repeats > 0) {
      w->proposal.term[b] = term;
      w->proposal.term_shift[b] = s.shift;
    }
    *s.all += block_fold(&term);
    s.square += block_dot(&term, &term);
    if (first + BLOCK <= half)
      *s.first_half += block_fold(&term);
    else
      for (int i = 0; first + i < half; i++)
        (*s.first_half)[0] += term.lane[i];
    if (score)
      add_gradient(m, w, &term, &s);
    if (score && centred)
      add_motion(m, w, &term, s.motion);
    if (j->hessian)
      curvature_add(m, w, &term, s.pair, centred ? s.moved : NULL);
  }
  return s;
}

/* Returns the log-likelihood. `score`, which starts at zero, is NULL when it is not wanted. */
static double simulated_likelihood(const job *j, workspace *w, const draw_source *source,
                                   variances *variance, double *score, double *sums) {
  const model *m = j->model;
  const bool centred = source->proposal != NULL;
  const int n = j->draws.n * (source->repeats > 1 ? source->repeats : 1);
  if (j->hessian)
    curvature_prepare(m, w);
  if (j->hessian && centred)
    transport_prepare(m, w);
  draw_sums s = sum_draws(j, w, source, score != NULL, false);
  double total = vec_sum(*s.all), capped = 0;
  const double square = vec_sum(s.square) / total / total, first = vec_sum(*s.first_half) / total;
  if (source->repeats > 0 && sqrt(square) > cap_share(j, source->repeats))
    capped = cap_terms(j, &w->proposal, source->repeats, s.shift, total);
  if (capped > 0 && score) {
    s = sum_draws(j, w, source, true, true);
    total = vec_sum(*s.all);
  }
  if (score)
    finish_score(m, w, &s, total, score);
  if (score && centred)
    add_motion_score(m, w, source->proposal, s.motion, total, score);
  if (score)
    score_of_shifts(m, w->at.person, score);
  if (score && j->hessian)
    finish_hessian(j, w, &s, centred, total, score, sums);
  *variance = (variances){variance_of_mean(j->draws.independent, n, square, first),
                          variance_of_mean(true, n, square, first)};
  return log((capped > 0 ? capped : total) / n) + s.shift + source->log_factor;
}

#endif

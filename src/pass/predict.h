/* What a fitted model says about people in one class. Rows are not differenced here. */
#ifndef RUMFIT_PASS_PREDICT_H
#define RUMFIT_PASS_PREDICT_H

#include "mixing/exact.h"
#include "mixing/simulated.h"

/* Sets the probabilities to 1 for the highest utility, which ties share. */
static void choose_highest(tile *t) {
  for (int lane = 0; lane < (t->across_draws ? BLOCK : t->n_situations); lane++) {
    const int *first = t->model->sets.first_row + t->first, s = t->across_draws ? 0 : lane;
    const int *place = t->place + (first[s] - first[0]), n = first[s + 1] - first[s];
    double peak = -INFINITY, ties = 0;
    for (int i = 0; i < n; i++)
      peak = fmax(peak, t->value[place[i]].lane[lane]);
    for (int i = 0; i < n; i++)
      ties += t->value[place[i]].lane[lane] == peak;
    for (int i = 0; i < n; i++)
      t->slope[place[i]].lane[lane] = (t->value[place[i]].lane[lane] == peak) / ties;
  }
}

static void predict_exactly(const job *j, workspace *w, int first_person, int last_person) {
  const model *m = j->model;
  const tile *t = &w->tile;
  const double *slot = j->slot + (size_t)j->class_number * class_slots(m);
  const int last = m->sets.first_situation[last_person];
  exact_prepare(m, w, slot);
  for (int first = m->sets.first_situation[first_person]; first < last; first += BLOCK) {
    const int n = last - first < BLOCK ? last - first : BLOCK, *bound = m->sets.first_row + first;
    exact_utilities(m, w, slot, first, n);
    tile_predict(&w->tile);
    if (j->first_choice)
      choose_highest(&w->tile);
    for (int s = 0; s < n; s++) {
      j->logsum[first + s] = t->log_p.lane[s];
      for (int r = bound[s]; r < bound[s + 1]; r++) {
        j->probability[r] = t->slope[t->place[r - bound[0]]].lane[s];
        j->utility[r] = t->value[t->place[r - bound[0]]].lane[s];
      }
    }
  }
}

/* A person's draws, to be weighted by the likelihood of that person's choices. */
typedef struct {
  draw_source source;
  double log_total;
} posterior;

static posterior open_posterior(const job *j, workspace *w, int person, int class_number) {
  conditional_prepare(j, w, person, class_number);
  posterior p = {open_draws(j, w, person, class_number, 0), 0};
  variances variance;
  p.source.repeats = 0;
  p.log_total = simulated_likelihood(j, w, &p.source, &variance, NULL, NULL) + log(j->draws.n) -
                p.source.log_factor;
  return p;
}

/* As next_draws(), with weights that sum to 1 over all blocks. */
static void next_posterior(const job *j, workspace *w, const posterior *p, int first) {
  lanes *at = &w->at;
  next_draws(j, w, &p->source, first);
  conditional_likelihood(j->model, w, false);
  take_logs(at);
  BY_VEC(&at->weight, at->weight.v[u] * vec_exp(at->like.v[u] - p->log_total));
}

static void predict_block(const job *j, workspace *w) {
  const model *m = j->model;
  const lanes *at = &w->at;
  tile *t = &w->tile;
  coefficients_from_draws(m, &w->at);
  conditional_utilities(m, &w->at);
  block money = at->weight;
  for (int s = at->first_situation; s < at->first_situation + at->n_situations; s++) {
    if (j->money && (s == at->first_situation || j->money_kind[s] != j->money_kind[s - 1])) {
      const double *by = j->money + (size_t)j->money_kind[s] * j->draws.n + at->first_draw;
      BY_LANE(&money, at->first_draw + i < j->draws.n ? at->weight.lane[i] / by[i] : 0);
    }
    conditional_tile(m, w, s, 0);
    t->errors.key = at->key; /* the same in every situation */
    tile_predict(t);
    if (j->first_choice)
      choose_highest(t);
    j->logsum[s] += vec_sum(block_dot(&money, &t->log_p));
    for (int i = 0, r = m->sets.first_row[s]; i < rows_in(m, s); i++, r++) {
      j->probability[r] += vec_sum(block_dot(&at->weight, t->slope + t->place[i]));
      j->utility[r] += vec_sum(block_dot(&at->weight, t->value + t->place[i]));
    }
  }
}

/* The sum of the weights of plain draws, by which they are divided so that probabilities sum to 1.
 */
static double plain_total(const job *j, workspace *w) {
  const draw_source prior = {0};
  if (j->model->mixing.n_tilts == 0)
    return j->draws.n;
  if (j->own_draws && j->draws.n == 1)
    sample_tilted(j->model, w, ~w->at.key);
  double total = 0;
  for (int first = 0; first < j->draws.n; first += BLOCK) {
    next_draws(j, w, &prior, first);
    total += vec_sum(block_fold(&w->at.weight));
  }
  return total;
}

static void predict_on_given_draws(const job *j, workspace *w, int person, double weight) {
  lanes *at = &w->at;
  const size_t n = j->past->n_given, dim = j->model->mixing.dim;
  for (size_t first = 0; first < n; first += BLOCK) {
    const double *from = j->past->given_draws + person * (dim + 1) * n + first;
    const size_t left = n - first;
    BY_LANE(&at->weight, (size_t)i < left ? weight * from[i] : 0);
    for (size_t d = 0; d < dim; d++) {
      from += n;
      if (left >= BLOCK)
        block_load(at->z + d, from);
      else
        BY_LANE(at->z + d, from[(size_t)i < left ? i : 0]);
    }
    at->first_draw = (int)first;
    predict_block(j, w);
  }
}

static void predict_pool(const job *j, workspace *w, int pool) {
  const job *past = j->past;
  if (!past->member) {
    predict_on_given_draws(j, w, pool, 1);
    return;
  }
  for (int k = past->first_member[pool]; k < past->first_member[pool + 1]; k++)
    predict_on_given_draws(j, w, past->member[k], past->member_weight[k]);
}

/* People without a past share one set of draws, so that a prediction does not depend on who else is
   predicted. To simulate choices, each needs draws of their own. */
static void predict_by_draws(const job *j, workspace *w, int first_person, int last_person) {
  lanes *at = &w->at;
  const draw_source prior = {0};
  fill_uniforms(j, w, 0, j->draws.replicate);
  at->key = situation_key(j, 0, 1);
  for (int person = first_person; person < last_person; person++) {
    if (j->own_draws) {
      fill_uniforms(j, w, person, 0);
      at->key = situation_key(j, person, 1);
    }
    const bool known = j->past && j->past_person[person] >= 0;
    if (known && j->past->given_draws) {
      conditional_prepare(j, w, person, j->class_number);
      predict_pool(j, w, j->past_person[person]);
      continue;
    }
    const posterior p =
        known ? open_posterior(j->past, w->past, j->past_person[person], j->class_number)
              : (posterior){prior, 0};
    conditional_prepare(j, w, person, j->class_number);
    const double total = known ? 1 : plain_total(j, w);
    for (int first = 0; first < (known ? j->past : j)->draws.n; first += BLOCK) {
      if (known) {
        next_posterior(j->past, w->past, &p, first);
        memcpy(at->z, w->past->at.z, sizeof(block) * j->model->mixing.dim);
        at->weight = w->past->at.weight;
        at->first_draw = first;
      } else {
        next_draws(j, w, &prior, first);
        BY_VEC(&at->weight, at->weight.v[u] / total);
      }
      predict_block(j, w);
    }
  }
}

/* Adds to out[person][k][0 and 1] the posterior means of coefficient k and of its square. */
static void posterior_moments(const job *j, workspace *w, int person) {
  const int n = j->model->mixing.n_varying;
  const posterior p = open_posterior(j, w, person, j->class_number);
  for (int first = 0; first < j->draws.n; first += BLOCK) {
    double *out = j->out + (size_t)person * 2 * n;
    next_posterior(j, w, &p, first);
    for (int k = 0; k < n; k++) {
      block weighted;
      BY_VEC(&weighted, w->at.weight.v[u] * w->at.own[k].v[u]);
      *out++ += vec_sum(block_fold(&weighted));
      *out++ += vec_sum(block_dot(&weighted, w->at.own + k));
    }
  }
}

/* Sets out[person][0][r] to the posterior weight of draw r, and the further rows to its sums. */
static void posterior_draws(const job *j, workspace *w, int person) {
  const int n = j->draws.n, dim = j->model->mixing.dim;
  const posterior p = open_posterior(j, w, person, j->class_number);
  for (int first = 0; first < n; first += BLOCK) {
    double *out = j->out + (size_t)person * (j->n_sums + 1) * n + first;
    const size_t bytes = sizeof(double) * (n - first < BLOCK ? n - first : BLOCK);
    next_posterior(j, w, &p, first);
    memcpy(out, &w->at.weight, bytes);
    for (int k = 0; k < j->n_sums; k++) {
      block sum = {0};
      for (int d = 0; d < dim; d++)
        add_times(&sum, j->loading[(size_t)k * dim + d], w->at.z + d);
      memcpy(out + (size_t)(k + 1) * n, &sum, bytes);
    }
  }
}

/* Sets out[person][r] to the log-likelihood at the job's point r. */
static void integrand_at_points(const job *j, workspace *w, int first_person, int last_person) {
  const draw_source plain = {0};
  const size_t n = j->draws.n;
  for (int d = 0; d < j->model->mixing.dim; d++)
    memcpy(w->uniform + d * w->uniform_stride, j->uniform + d * n, sizeof(double) * n);
  pad_uniforms(j, w);
  w->at.key = situation_key(j, 0, 0);
  for (int person = first_person; person < last_person; person++) {
    conditional_prepare(j, w, person, j->class_number);
    for (size_t first = 0; first < n; first += BLOCK) {
      next_draws(j, w, &plain, (int)first);
      conditional_likelihood(j->model, w, false);
      take_logs(&w->at);
      memcpy(j->out + person * n + first, &w->at.like,
             sizeof(double) * (n - first < BLOCK ? n - first : BLOCK));
    }
  }
}

#endif

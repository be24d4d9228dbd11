/* The first move: each person's draws and class, given the population. And passes over people. */
#ifndef RUMFIT_MCMC_PEOPLE_H
#define RUMFIT_MCMC_PEOPLE_H

#include "mcmc/person.h"
#include "simd/threads.h"

static void run_people_task(void *context, int task, int thread) {
  const sampler *s = context;
  const int64_t n = s->plan->n_people;
  block *sums = memset(s->sums + task * s->most_sums, 0, sizeof(block) * s->n_sums);
  person_space *w = s->spaces + thread;
  w->end = (int)(n * (task + 1) / s->n_tasks);
  for (int person = (int)(n * task / s->n_tasks); person < w->end; person += s->at_once)
    s->move(s, w, person, sums);
}

/* The tasks' sums are added in order, so threads change nothing. A move takes `at_once` people, or
   those that are left of its task. */
static void for_all_people(sampler *s, person_move *move, size_t n_sums, int at_once) {
  s->move = move;
  s->at_once = at_once;
  s->n_sums = n_sums;
  parallel_for(s->n_tasks, s->threads, run_people_task, s);
  for (int task = 1; task < s->n_tasks; task++)
    for (size_t i = 0; i < n_sums; i++)
      add_times(s->sums + i, 1, s->sums + task * s->most_sums + i);
}

/* Sets w->force to the whitened gradient of the person's log posterior by z. */
INLINE void person_force(const sampler_plan *p, person_space *w, const metric *metric,
                         const block *value, const block *z, const block *gain) {
  const mixing_spec *mix = &p->model->mixing;
  const block *by_draw = w->by_source + n_levels(p);
  blocks_clear(w->by_source, n_sources(p));
  for (int k = 0; k < mix->n_varying; k++) {
    const block own = gain[k];
    for (int t = p->first_cell[k], last = p->last_cell[k]; t < last; t++)
      add_product(w->by_source + p->source[t], value + t, &own);
  }
  for (int d = 0; d < mix->dim; d++)
    BY_VEC(w->force + d,
           (mix->shape[d] == SHAPE_NORMAL ? by_draw[d].v[u] : by_draw[d].v[u] * w->rate[d].v[u]) -
               z[d].v[u]);
  whiten(metric, w->force, w->by_source);
}

static void move_draws(const sampler *s, person_space *w, const person_state *own,
                       const block *value, stream *chance) {
  const sampler_plan *p = s->plan;
  const int dim = p->model->mixing.dim;
  block step, gain = {0}, taken;
  draw_step(chance, &step, *own->step);
  draw_normals(chance, w->momentum, dim);
  memcpy(w->z, own->z, sizeof(block) * dim);
  add_times(&gain, -1, own->now.loglik);
  add_squares(&gain, 0.5, w->z, dim), add_squares(&gain, 0.5, w->momentum, dim);
  person_force(p, w, &own->metric, value, w->z, own->now.gain);
  if (s->request->learns)
    learn_force(&own->metric, w->force);
  for (int i = 0; i < PERSON_STEPS; i++) {
    kick(w->momentum, w->force, dim, &step, i == 0 ? 0.5 : 1);
    drift(&own->metric, w->z, w->momentum, &step);
    shape_draws(p, w, w->z);
    evaluate_person(p, w, value, p->last_cell, &w->trial);
    person_force(p, w, &own->metric, value, w->z, w->trial.gain);
  }
  kick(w->momentum, w->force, dim, &step, 0.5);
  add_times(&gain, 1, w->trial.loglik);
  add_squares(&gain, -0.5, w->z, dim), add_squares(&gain, -0.5, w->momentum, dim);
  const double acceptance = metropolis(chance, &taken, &gain);
  take_where(&taken, own->z, w->z, dim);
  take_where(&taken, own->now.loglik, w->trial.loglik, evaluation_size(p));
  if (s->request->tuned >= 0)
    *own->step = tuned_step(*own->step, acceptance, s->request->tuned);
}

/* Puts the person in class c, with the workspace's trial, in the chains where that scores best. */
static void keep_best_class(const sampler_plan *p, const person_space *w, const person_state *own,
                            int c, const block *score, block *best) {
  block mask, number;
  BY_VEC(&mask, (vec)(score->v[u] > best->v[u]));
  block_fill(&number, c);
  take_where(&mask, best, score, 1), take_where(&mask, own->class_number, &number, 1);
  take_where(&mask, own->now.loglik, w->trial.loglik, evaluation_size(p));
}

/* Gibbs, with the indices of normal blocks and all other draws held: the class with the largest log
   chance plus a Gumbel error. */
static void move_class(const sampler *s, person_space *w, int person, const person_state *own,
                       stream *chance) {
  const sampler_plan *p = s->plan;
  block best, score;
  block_fill(&best, -INFINITY);
  class_chances(s, w, person);
  shape_draws(p, w, own->z);
  memcpy(own->tried.index, own->now.index, sizeof(block) * n_varying(p));
  for (int c = 0; c < p->n_classes; c++) {
    const block *value = s->state.value + (size_t)c * class_values(p);
    solve_draws(p, w, value, own->tried.index, w->z);
    evaluate_person(p, w, value, p->last_cell, &w->trial);
    draw_uniform(chance, &score);
    BY_VEC(&score, w->log_share[c].v[u] + w->trial.loglik->v[u] - vec_log(-vec_log(score.v[u])));
    for (int k = 0; k < n_varying(p); k++) {
      if (p->own_dim[k] >= 0) {
        add_squares(&score, -0.5, w->z + p->own_dim[k], 1);
        BY_VEC(&score, score.v[u] - vec_log(value[p->last_cell[k] - 1].v[u]));
      }
    }
    keep_best_class(p, w, own, c, &score, &best);
  }
}

/* Adds the person to each block's products, in the chains that have them in its class. */
static void add_products(const sampler_plan *p, const person_space *w, const person_state *own,
                         block *sums) {
  const int q = n_levels(p);
  for (const normal_block *b = p->blocks; b < p->blocks + p->n_blocks; b++) {
    block member, left;
    mask_equal(&member, own->class_number, b->class_number);
    for (int i = 0; i < q + b->size; i++) {
      const block *row = i < q ? w->source + i : own->now.index + b->coef[i - q];
      BY_VEC(&left, CHOOSE(member.v[u], row->v[u], splat(0)));
      for (int j = 0; j <= i && j < q; j++)
        add_product(sums++, &left, w->source + j);
      for (int j = q; j <= i; j++)
        add_product(sums++, &left, own->now.index + b->coef[j - q]);
    }
  }
}

static void add_moments(const sampler_plan *p, lanes *at, const person_state *own) {
  double *sum = own->moments;
  for (int k = 0; k < n_varying(p); k++) {
    link_coefficient(&p->model->mixing, at, k, own->now.index + k);
    *sum++ += vec_sum(block_fold(at->own + k)) / BLOCK;
    *sum++ += vec_sum(block_dot(at->own + k, at->own + k)) / BLOCK;
  }
}

/* First takes over what the population's last trajectory left. */
static void move_person(const sampler *s, person_space *w, int person, block *sums) {
  const sampler_plan *p = s->plan;
  const person_state own = person_in(s, person);
  stream chance = open_stream(p, s->state.counts->iteration, person);
  fetch_rows(p, person + 1);
  open_person(s, w, person);
  take_where(s->taken, own.now.loglik, own.tried.loglik, evaluation_size(p));
  if (p->n_classes > 1)
    move_class(s, w, person, &own, &chance);
  const block *value = own_values(s, w, own.class_number);
  shape_draws(p, w, own.z);
  solve_draws(p, w, value, own.now.index, own.z);
  move_draws(s, w, &own, value, &chance);
  add_products(p, w, &own, sums);
  if (s->request->tuned < 0)
    add_moments(p, &w->likelihood->at, &own);
}

/* A person starts at a draw from the population, and in a class as likely as their answers make it.
 */
static void start_person(const sampler *s, person_space *w, int person, block *sums) {
  const sampler_plan *p = s->plan;
  const person_state own = person_in(s, person);
  stream chance = open_stream(p, 0, person);
  (void)sums;
  open_person(s, w, person);
  draw_normals(&chance, own.z, own.metric.n);
  for (int d = 0; d < own.metric.n; d++)
    own.metric.root[d * own.metric.stride + d] = 1;
  *own.step = FIRST_STEP;
  class_chances(s, w, person);
  shape_draws(p, w, own.z);
  block best, score;
  block_fill(&best, -INFINITY);
  for (int c = 0; c < p->n_classes; c++) {
    evaluate_person(p, w, s->state.value + (size_t)c * class_values(p), p->last_cell, &w->trial);
    BY_VEC(&score, vec_max(w->log_share[c].v[u] + w->trial.loglik->v[u], splat(-1e300)));
    keep_best_class(p, w, &own, c, &score, &best);
  }
}

static void renew_person(const sampler *s, person_space *w, int person, block *sums) {
  const person_state own = person_in(s, person);
  (void)sums;
  *own.step = fmin(LONGEST_STEP, *own.step * renew_metric(&own.metric, w->spare));
}

#endif

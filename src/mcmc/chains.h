/* A group of chains, run for some iterations. Each chains_*.c file compiles this for one
   instruction set, with as many vectors to a block as make CHAINS lanes. */
#ifndef RUMFIT_MCMC_CHAINS_H
#define RUMFIT_MCMC_CHAINS_H

#define VECS (8 / LANES)
#include "mcmc/population.h"

static void start_chains(sampler *s, const sampler_start *start) {
  const sampler_plan *p = s->plan;
  const chain_state *state = &s->state;
  state->counts->step[0] = state->counts->step[1] = FIRST_STEP;
  for (int i = 0; i < p->n_values; i++)
    block_fill(state->value + i, start->value[i]);
  from_columns(p, start->coordinate, state->coordinate, NULL, p->n_coordinates);
  small_copy(state->dense.root, transposed(start->root, state->dense.n), state->dense.n,
             state->dense.n, state->dense.stride);
  const double *step = start->factor_step;
  for (int b = 0; b < p->n_blocks; b++)
    for (size_t i = 0, stride = state->factor[b].stride; i < (size_t)p->blocks[b].size; i++)
      state->factor[b].root[i * stride + i] = state->scale[b].root[i * stride + i] = *step++;
  drive_values(s, state->coordinate, state->log_density);
  if (!p->model)
    return;
  for_all_people(s, start_person, 0, 1);
  /* Draws that knew nothing of the answers would pull every spread and loading to 0. */
  const sampler_request *asked = s->request;
  sampler_request alone = {0};
  s->request = &alone;
  for (; alone.tuned < SETTLING_ITERATIONS; alone.tuned++) {
    state->counts->iteration = -1 - alone.tuned;
    for_all_people(s, move_person, s->most_sums, 1);
  }
  state->counts->iteration = 0;
  s->request = asked;
}

static double *record_draw(const sampler *s, double *out) {
  const sampler_plan *p = s->plan;
  for (int chain = 0; chain < p->n_chains; chain++) {
    for (int i = 0; i < p->n_coordinates; i++)
      *out++ = s->state.coordinate[i].lane[chain];
    for (const normal_block *b = p->blocks; b < p->blocks + p->n_blocks; b++) {
      for (int i = 0; i < b->n_means; i++)
        *out++ = s->state.value[mean_value(p, b, i)].lane[chain];
      for (int i = 0; i < b->size; i++)
        for (int j = 0; j <= i; j++)
          *out++ = s->state.value[factor_value(p, b, i, j)].lane[chain];
    }
  }
  return out;
}

static void record_people(const sampler *s) {
  const sampler_plan *p = s->plan;
  const sampler_request *r = s->request;
  const size_t n = n_varying(p);
  for (size_t person = 0; person < (size_t)p->n_people; person++) {
    const person_state own = person_in(s, (int)person);
    for (size_t chain = 0; r->people && chain < (size_t)p->n_chains; chain++) {
      double *out = r->people + (chain * p->n_people + person) * (n + 1);
      for (size_t k = 0; k < n; k++)
        out[k] = own.now.index[k].lane[chain];
      out[n] = own.class_number->lane[chain];
    }
    for (size_t k = 0; r->moments && k < 2 * n; k++)
      r->moments[person * 2 * n + k] = own.moments[k] / (double)s->state.counts->n_kept;
    if (r->tuned >= 0)
      memset(own.moments, 0, 2 * n * sizeof(double));
  }
}

/* The steepest part sets the step, so that part's change in scale carries over to it. */
static void renew_metrics(sampler *s) {
  const double dense = s->state.dense.n > 0 ? renew_metric(&s->state.dense, s->spare) : 0;
  for (int scaling = 0; scaling < 2; scaling++) {
    double factor = dense, *step = s->state.counts->step + scaling;
    for (int b = 0; b < s->plan->n_blocks; b++)
      factor =
          fmax(factor, renew_metric((scaling ? s->state.scale : s->state.factor) + b, s->spare));
    *step = fmin(LONGEST_STEP, *step * factor);
  }
  if (s->plan->model)
    for_all_people(s, renew_person, 0, 1);
}

static sampler open_sampler(const sampler_plan *p, char *state, const sampler_request *r,
                            const host *h) {
  sampler s = {.plan = p, .request = r};
  s.n_tasks = (int)fmax(1, fmin(MOST_TASKS, (double)p->n_people / PEOPLE_PER_TASK));
  s.threads = h->threads < s.n_tasks ? h->threads : s.n_tasks;
  arena a = {0};
  a.memory = state;
  s.state = lay_state(&a, p, h->allocate(sizeof(metric) * (2 * (size_t)p->n_blocks + 1)));
  a = (arena){0};
  lay_scratch(&a, &s);
  a = (arena){memset(allocate_aligned(h, a.used), 0, a.used), 0};
  lay_scratch(&a, &s);
  if (p->model)
    find_alike(&s);
  return s;
}

static void run_chains(const sampler_plan *p, char *state, const sampler_start *start,
                       sampler_request *r, const host *h) {
  sampler s = open_sampler(p, state, r, h);
  size_t n_products = 0;
  for (int b = 0; b < p->n_blocks; b++)
    n_products += product_size(p, p->blocks + b);
  if (start)
    start_chains(&s, start);
  chain_counts *counts = s.state.counts;
  double *draw = r->draw, acceptance = 0;
  for (int i = 0; i < r->n_iterations; i++) {
    counts->iteration++;
    acceptance += move_population(&s, r->divergent + (size_t)i * p->n_chains);
    if (p->model) {
      for_all_people(&s, move_person, n_products, 1);
      move_blocks(&s);
    }
    draw = record_draw(&s, draw);
    counts->n_kept = r->tuned >= 0 ? 0 : counts->n_kept + 1;
    r->tuned += r->tuned >= 0;
  }
  r->tuning[0] = counts->step[s.scaling], r->tuning[1] = population_steps(&s);
  r->tuning[2] = acceptance / r->n_iterations;
  if (r->renews)
    renew_metrics(&s);
  if (p->model)
    record_people(&s);
}

#endif

/* The third move: everything about the population, given each person's standard normals (Yu and
   Meng, 2011). Factors leave the triangle during it, which makes their columns alike. Where people
   have no draws this is the only move, and the driver's density is the whole posterior. */
#ifndef RUMFIT_MCMC_POPULATION_H
#define RUMFIT_MCMC_POPULATION_H

#include "mcmc/factor_prior.h"
#include "mcmc/slopes.h"

/* Between blocks and the driver's columns. `at` says which blocks, unless it is NULL. */
static void to_columns(const sampler_plan *p, double *columns, const block *from, const int *at,
                       int n) {
  for (int chain = 0; chain < p->n_chains; chain++)
    for (int i = 0; i < n; i++)
      *columns++ = from[at ? at[i] : i].lane[chain];
}

static void from_columns(const sampler_plan *p, const double *columns, block *to, const int *at,
                         int n) {
  for (int k = 0; k < n; k++)
    BY_LANE(to + (at ? at[k] : k), columns[(size_t)(i % p->n_chains) * n + k]);
}

static void drive_values(const sampler *s, const block *coordinate, block *log_density) {
  const sampler_plan *p = s->plan;
  double density[CHAINS];
  block_fill(log_density, 0);
  if (p->n_coordinates == 0)
    return;
  to_columns(p, s->columns[0], coordinate, NULL, p->n_coordinates);
  p->driver.drive(p->driver.context, s->columns[0], s->columns[1], density);
  from_columns(p, s->columns[1], s->state.value, p->driven, p->n_driven);
  from_columns(p, density, log_density, NULL, 1);
}

/* Copies between the position and the blocks' values. */
static void exchange_values(const sampler *s, bool to_values) {
  const sampler_plan *p = s->plan;
  block *mean = s->position + p->n_coordinates, *entry = s->position + dense_size(p);
  block *length = s->length;
  for (const normal_block *b = p->blocks; b < p->blocks + p->n_blocks; b++) {
    for (int i = 0; i < b->n_means + (s->scaling ? 0 : b->size * b->size); i++) {
      const int j = i - b->n_means;
      block *own = j < 0 ? mean++ : entry++;
      block *value = s->state.value +
                     (j < 0 ? mean_value(p, b, i) : factor_value(p, b, j % b->size, j / b->size));
      *(to_values ? value : own) = *(to_values ? own : value);
    }
    if (s->scaling && !to_values)
      measure_rows(s, b, length);
    for (int i = 0; s->scaling && i < b->size; i++, entry++, length += 2) {
      if (!to_values)
        *entry = *length;
      for (size_t t = factor_value(p, b, i, 0); to_values && t <= factor_value(p, b, i, i); t++)
        BY_VEC(s->state.value + t, s->value_before[t].v[u] * entry->v[u] / length->v[u]);
    }
  }
}

/* Adds a block's prior, and sets the force on its part of the position, which starts at `at`. */
static void factor_force(const sampler *s, const normal_block *b, size_t at, block *log_density) {
  const sampler_plan *p = s->plan;
  const block *slope = s->sums + 1, *length = s->length + 2 * (at - dense_size(p)) * s->scaling;
  block *force = s->force + at;
  if (!s->scaling)
    add_factor_prior(s, b, log_density);
  for (int i = 0; i < b->size; i++) {
    if (s->scaling)
      add_length_prior(b, i, s->position + at + i, length + (size_t)2 * i + 1, log_density,
                       force + i);
    for (size_t j = 0, t = factor_value(p, b, i, 0); j < (size_t)b->size; j++, t++) {
      if (s->scaling)
        BY_VEC(force + i, force[i].v[u] +
                              slope[t].v[u] * s->value_before[t].v[u] / length[(size_t)2 * i].v[u]);
      else
        BY_VEC(force + j * b->size + i, slope[t].v[u] + s->matrix[0][(size_t)i * b->size + j].v[u]);
    }
  }
}

/* Sets the log density at s->position, and s->force to its gradient. */
static void evaluate_population(sampler *s, trajectory_leg leg, block *log_density) {
  const sampler_plan *p = s->plan;
  const block *slope = s->sums + 1;
  drive_values(s, s->position, log_density);
  if (p->model) {
    sum_slopes(s, leg);
    add_times(log_density, 1, s->sums);
  }
  if (p->n_coordinates > 0) {
    to_columns(p, s->columns[0], slope, p->driven, p->n_driven);
    p->driver.pull_back(p->driver.context, s->columns[0], s->columns[1]);
    from_columns(p, s->columns[1], s->force, NULL, p->n_coordinates);
  }
  block *mean = s->force + p->n_coordinates, gap;
  size_t at = dense_size(p);
  for (const normal_block *b = p->blocks; b < p->blocks + p->n_blocks; b++) {
    for (int i = 0; i < b->n_means; i++, mean++) {
      BY_VEC(&gap, s->state.value[mean_value(p, b, i)].v[u] - b->mean[i]);
      add_squares(log_density, -b->precision[i] / 2, &gap, 1);
      *mean = slope[mean_value(p, b, i)];
      add_times(mean, -b->precision[i], &gap);
    }
    factor_force(s, b, at, log_density);
    at += (size_t)b->size * (s->scaling ? 1 : b->size);
  }
}

typedef enum { WHITEN, LEARN, DRIFT } metric_action;

/* On the dense part of the position, and on each column of each factor. */
static void apply_metrics(const sampler *s, metric_action action, const block *step) {
  size_t at = 0;
  for (int b = -1; b < s->plan->n_blocks; b++) {
    const metric *m = b < 0 ? &s->state.dense : (s->scaling ? s->state.scale : s->state.factor) + b;
    for (int column = 0; m->n > 0 && column < (b < 0 || s->scaling ? 1 : m->n);
         column++, at += m->n) {
      if (action == WHITEN)
        whiten(m, s->force + at, s->vector);
      else if (action == LEARN)
        learn_force(m, s->force + at);
      else
        drift(m, s->position + at, s->momentum + at, step);
    }
  }
}

static int population_steps(const sampler *s) {
  const double wanted = round(s->request->reach / s->state.counts->step[s->scaling]);
  return (int)fmin(s->request->most_steps, fmax(FEWEST_STEPS, wanted));
}

static void make_triangular(const sampler *s) {
  for (const normal_block *b = s->plan->blocks; b < s->plan->blocks + s->plan->n_blocks; b++) {
    read_factor(s, b, s->matrix[0]);
    matrix_product(s->matrix[1], s->matrix[0], s->matrix[0], b->size, true);
    matrix_factor(s->matrix[1], b->size);
    write_factor(s, b, s->matrix[1]);
  }
}

/* Without people, nothing has changed since the last trajectory, and its gradient is kept. */
static void open_trajectory(sampler *s) {
  const sampler_plan *p = s->plan;
  const chain_state *state = &s->state;
  memcpy(s->position, state->coordinate, sizeof(block) * p->n_coordinates);
  memcpy(s->value_before, state->value, sizeof(block) * p->n_values);
  exchange_values(s, false);
  if (p->model || state->counts->iteration == 1) {
    evaluate_population(s, AT_START, state->log_density);
    memcpy(state->gradient, s->force, sizeof(block) * p->n_coordinates);
  }
  memcpy(s->force, state->gradient, sizeof(block) * p->n_coordinates);
  apply_metrics(s, WHITEN, NULL);
  if (s->request->learns)
    apply_metrics(s, LEARN, NULL);
}

/* Returns the mean acceptance. A trajectory that ends outside the bounds has not diverged, nor has
   one in a funnel that the next move can leave. */
static double move_population(sampler *s, double *divergent) {
  const sampler_plan *p = s->plan;
  const chain_state *state = &s->state;
  const bool funnels = has_funnels(p);
  s->scaling = funnels && state->counts->iteration % 2 == 0;
  const int n = (int)position_size(p, s->scaling), n_steps = population_steps(s);
  stream chance = open_stream(p, state->counts->iteration, -1);
  block step, gain = {0}, log_density = {0}, kept;
  open_trajectory(s);
  draw_step(&chance, &step, state->counts->step[s->scaling]);
  draw_normals(&chance, s->momentum, n);
  add_times(&gain, -1, state->log_density), add_squares(&gain, 0.5, s->momentum, n);
  for (int i = 0; i < n_steps; i++) {
    kick(s->momentum, s->force, n, &step, i == 0 ? 0.5 : 1);
    apply_metrics(s, DRIFT, &step);
    exchange_values(s, true);
    evaluate_population(s, i + 1 < n_steps ? ON_THE_WAY : AT_END, &log_density);
    memcpy(s->gradient, s->force, sizeof(block) * p->n_coordinates);
    apply_metrics(s, WHITEN, NULL);
  }
  kick(s->momentum, s->force, n, &step, 0.5);
  add_times(&gain, 1, &log_density), add_squares(&gain, -0.5, s->momentum, n);
  for (int chain = 0; chain < p->n_chains; chain++)
    divergent[chain] = funnels == s->scaling && log_density.lane[chain] != -INFINITY &&
                       !(gain.lane[chain] > -DIVERGENT_ENERGY);
  const double acceptance = metropolis(&chance, s->taken, &gain);
  take_where(s->taken, state->coordinate, s->position, p->n_coordinates);
  take_where(s->taken, state->gradient, s->gradient, p->n_coordinates);
  take_where(s->taken, state->log_density, &log_density, 1);
  make_triangular(s);
  BY_VEC(&kept, (vec) ~(vec_bits)s->taken->v[u]);
  take_where(&kept, state->value, s->value_before, p->n_values);
  if (s->request->tuned >= 0)
    state->counts->step[s->scaling] =
        tuned_step(state->counts->step[s->scaling], acceptance, s->request->tuned);
  return acceptance;
}

#endif

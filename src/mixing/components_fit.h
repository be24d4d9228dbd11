/* Fits the mixture of components.h to a person's posterior, by EM steps on weighted draws from the
   mixture so far (Cappe, Douc, Guillin, Marin and Robert, 2008). It starts with the single
   proposal, that moved either way along the bent coefficient, and the prior. */
#ifndef RUMFIT_MIXING_COMPONENTS_FIT_H
#define RUMFIT_MIXING_COMPONENTS_FIT_H

#include "mixing/pilot.h"

enum {
  MIXTURE_ROUNDS = 4, /* more gain little on the real panels of inst/bench/hard.R */
  PILOTS_IN_ROUND = 4
};
/* A posterior whose scores are so nearly linear is served by one component. */
static const double NEARLY_NORMAL = 0.97;
/* Of the weights, relative to their mean. Most people's is under 1, and they get no repeat. */
static const double REPEATS_PER_VARIANCE = 1.5;
static const double COMPONENT_SCALE = 0.62;              /* as in pilot.h */
static const double FIRST_SHIFT = 2, FIRST_WIDENING = 4; /* deviations; and times the variance */
static const double LEAST_SHARE = 0.04; /* so that no component's tail goes unwatched */
/* Draws for each dimension that a component's earlier shape counts for. Pilots are noisy. */
static const double SHAPE_MEMORY = 2;

static void store_component(const model *m, const proposal_space *s, int c, double *own) {
  const int dim = m->mixing.dim;
  const size_t stride = s->stride;
  double *factor = s->matrix[0], *inverse = s->matrix[1];
  for (size_t i = 0; i < dim * stride; i++)
    factor[i] =
        COMPONENT_SCALE * COMPONENT_SCALE * s->pilot.covariance[(size_t)c * dim * stride + i];
  small_factor(factor, dim, stride, 1e-6);
  small_invert(inverse, factor, dim, stride);
  small_copy(own + factor_of_component(dim), as_is(factor, stride), dim, dim, dim);
  small_copy(own + inverse_of_component(dim), as_is(inverse, stride), dim, dim, dim);
  own[HEIGHT] = own[SHARE];
  for (int d = 0; d < dim; d++)
    own[HEIGHT] *= inverse[d * stride + d];
}

/* Sets `direction` to the unit vector in y along which a bent coefficient's index varies most. */
static void bent_direction(const model *m, workspace *w, double *direction) {
  const proposal_space *s = &w->proposal;
  const int dim = m->mixing.dim;
  double longest = 0, *row = s->vector[1], *own = s->vector[2];
  memset(direction, 0, sizeof(double) * dim);
  for (int k = 0; k < m->mixing.n_varying; k++) {
    spread_row(m, &w->at, k, row);
    small_times(own, transposed(s->factor, s->stride), row, dim);
    const double length = sqrt(inner_product(own, own, dim));
    if (m->mixing.link[k] == LINK_IDENTITY || !(length > longest))
      continue;
    longest = length;
    for (int d = 0; d < dim; d++)
      direction[d] = own[d] / length;
  }
}

static void start_components(const model *m, workspace *w, double *first) {
  const proposal_space *s = &w->proposal;
  const size_t dim = m->mixing.dim, stride = s->stride;
  double *direction = s->vector[0], *inverse = s->pilot.matrix[SPARE];
  bent_direction(m, w, direction);
  small_invert(inverse, s->factor, (int)dim, stride);
  for (int c = 0; c < COMPONENTS; c++) {
    double *own = first + c * component_size(m),
           *covariance = s->pilot.covariance + c * dim * stride;
    const double side = c == 1 ? 1 : c == 2 ? -1 : 0, deviation = 1 / COMPONENT_SCALE;
    const bool prior = c == COMPONENTS - 1;
    own[SHARE] = 1.0 / COMPONENTS;
    for (size_t d = 0; d < dim; d++) {
      own[MEAN + d] = prior ? -inner_product(inverse + d * stride, s->centre, (int)dim)
                            : side * FIRST_SHIFT * deviation * direction[d];
      for (size_t e = 0; e < dim; e++)
        covariance[d * stride + e] =
            prior
                ? inner_product(inverse + d * stride, inverse + e * stride, (int)dim)
                : deviation * deviation *
                      ((d == e) + fabs(side) * (FIRST_WIDENING - 1) * direction[d] * direction[e]);
    }
    store_component(m, s, c, own);
  }
}

/* Sums over a round's draws of their weights and their squares, in units of exp(shift). */
typedef struct {
  double shift, total, square;
} round_sums;

/* Adds the block to each component's weighted products of 1 and y. */
static void add_to_components(const model *m, workspace *w, round_sums *sums) {
  const proposal_space *s = &w->proposal;
  const size_t dim = m->mixing.dim;
  block weight, density = {0}, own, left;
  BY_VEC(&weight, vec_max(w->at.like.v[u] + vec_log(w->at.weight.v[u] + 1e-300), splat(-1e300)));
  double peak = sums->shift;
  for (int i = 0; i < BLOCK; i++)
    peak = fmax(peak, weight.lane[i]);
  if (peak > sums->shift) {
    const double factor = exp(sums->shift - peak);
    for (size_t i = 0; i < COMPONENTS * pairs_of(dim + 1); i++)
      s->pilot.moments[i] *= factor;
    *sums = (round_sums){peak, sums->total * factor, sums->square * factor * factor};
  }
  BY_VEC(&weight, vec_exp(weight.v[u] - sums->shift));
  sums->total += vec_sum(block_fold(&weight));
  sums->square += vec_sum(block_dot(&weight, &weight));
  for (int c = 0; c < COMPONENTS; c++)
    add_times(&density, 1, s->part + c);
  vec *moment = s->pilot.moments;
  for (int c = 0; c < COMPONENTS; c++) {
    BY_VEC(&own, weight.v[u] * s->part[c].v[u] / density.v[u]);
    *moment++ += block_fold(&own);
    for (size_t d = 0; d < dim; d++) {
      BY_VEC(&left, own.v[u] * s->y[d].v[u]);
      *moment++ += block_fold(&left);
      for (size_t e = 0; e <= d; e++)
        *moment++ += block_dot(&left, s->y + e);
    }
  }
}

/* The M step. The new shape is that of the old component and the round's draws together. */
static void refit_component(const model *m, const proposal_space *s, int c, const round_sums *sums,
                            double *own) {
  const size_t dim = m->mixing.dim, stride = s->stride;
  const vec *moment = s->pilot.moments + c * pairs_of(dim + 1);
  double *covariance = s->pilot.covariance + c * dim * stride, *change = s->vector[0],
         *mean = s->vector[1];
  const double mass = vec_sum(*moment++) + 1e-300, effective = mass * sums->total / sums->square;
  const double part = effective / (effective + SHAPE_MEMORY * (double)dim + 4);
  own[SHARE] = LEAST_SHARE + (1 - COMPONENTS * LEAST_SHARE) * mass / sums->total;
  for (size_t d = 0; d < dim; d++) {
    mean[d] = vec_sum(*moment++) / mass;
    change[d] = mean[d] - own[MEAN + d];
    own[MEAN + d] += part * change[d];
    for (size_t e = 0; e <= d; e++) {
      const double found = vec_sum(*moment++) / mass - mean[d] * mean[e];
      covariance[e * stride + d] =
          (1 - part) * (covariance[e * stride + d] + part * change[d] * change[e]) + part * found;
    }
  }
  store_component(m, s, c, own);
}

/* The randomisations go on below those of pilot.h. Returns how many the person should get in a
   pass: a few people cause most of the simulation error. */
static int fit_components(const job *j, workspace *w, double *proposal) {
  const model *m = j->model;
  double *first = proposal + quadratic_size(m);
  const uint64_t stream = (uint64_t)m->sets.first_stream + w->at.person;
  const draw_source source = {.proposal = proposal};
  place_proposal(m, w, proposal);
  start_components(m, w, first);
  w->proposal.components = first;
  uint32_t replicate = 0U - MOST_PILOT_ROUNDS;
  double variance = 0;
  for (int round = 0; round < MIXTURE_ROUNDS; round++) {
    round_sums sums = {-INFINITY, 0, 0};
    memset(w->proposal.pilot.moments, 0, sizeof(vec) * COMPONENTS * pairs_of(m->mixing.dim + 1));
    for (int pilot = 0; pilot < PILOTS_IN_ROUND; pilot++) {
      fill_uniforms(j, w, stream, --replicate);
      w->at.key = situation_key(j, stream, replicate);
      for (int draw = 0; draw < j->draws.n; draw += BLOCK) {
        next_draws(j, w, &source, draw);
        conditional_likelihood(m, w, false);
        take_logs(&w->at);
        add_to_components(m, w, &sums);
      }
    }
    variance = fmax(variance / 2,
                    sums.square / sums.total / sums.total * j->draws.n * PILOTS_IN_ROUND - 1) *
               (round > 0);
    for (int c = 0; c < COMPONENTS; c++)
      refit_component(m, &w->proposal, c, &sums, first + c * component_size(m));
  }
  w->proposal.components = NULL;
  if (!isfinite(inner_product(first, first, (int)(COMPONENTS * component_size(m)))))
    first[SHARE] = 0;
  return (int)fmin(MOST_REPEATS, fmax(1, round(variance * REPEATS_PER_VARIANCE)));
}

#endif

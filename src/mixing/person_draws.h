/* A person's draws and their weights, a block at a time.

   Plain draws have weight 1. Centred draws come from a proposal (proposal.h) in the space of the
   standard normals z, and have the weight density(z) / proposal(z). */
#ifndef RUMFIT_MIXING_PERSON_DRAWS_H
#define RUMFIT_MIXING_PERSON_DRAWS_H

#include "draws/random.h"
#include "mixing/components.h"
#include "mixing/proposal.h"
#include "mixing/tilt.h"

typedef struct {
  const double *proposal, *cached; /* either may be NULL */
  double log_factor;               /* of what all weights share */
  int repeats;                     /* above 0: so many randomisations, and weights as in cap.h */
  uint32_t replicate;
} draw_source;

/* Lanes past the last draw repeat the first, with weight 0. */
static void pad_uniforms(const job *j, workspace *w) {
  for (int d = 0; d < j->model->mixing.dim; d++) {
    double *uniform = w->uniform + d * w->uniform_stride;
    for (size_t r = j->draws.n; r < padded(j->draws.n, BLOCK); r++)
      uniform[r] = uniform[0];
  }
}

static void fill_uniforms(const job *j, workspace *w, uint64_t stream, uint32_t replicate) {
  points_fill(j->draws.points, stream, replicate, j->draws.n, w->uniform, w->uniform_stride);
  pad_uniforms(j, w);
}

static uint64_t situation_key(const job *j, uint64_t stream, uint32_t replicate) {
  return random_bits(random_bits(random_bits(1, j->draws.seed), stream), replicate);
}

/* Readies the draws centre + factor y of the workspace, and returns their source's log_factor. */
static double open_centred(const job *j, workspace *w, uint64_t stream, uint32_t replicate) {
  const proposal_space *s = &w->proposal;
  const int dim = j->model->mixing.dim;
  fill_uniforms(j, w, stream, replicate);
  double log_factor = -0.5 * inner_product(s->centre, s->centre, dim);
  for (int d = 0; d < dim; d++)
    log_factor += log(4 * s->factor[d * s->stride + d]) - LOG_ROOT_2PI;
  return log_factor;
}

/* w->at must be ready for the person and the class. */
static draw_source open_draws(const job *j, workspace *w, int person, int class_number,
                              uint32_t replicate) {
  const model *m = j->model;
  const size_t unit = (size_t)person * m->mixing.n_classes + class_number;
  const uint64_t stream = (uint64_t)m->sets.first_stream + person;
  draw_source source = {0};
  if (j->draws.proposal && !isnan(j->draws.proposal[unit * proposal_size(m)])) {
    source.proposal = j->draws.proposal + unit * proposal_size(m);
    place_proposal(m, w, source.proposal);
    w->proposal.components = components_of(m, source.proposal);
    source.log_factor = open_centred(j, w, stream, replicate);
    source.repeats = m->mixing.skewed ? (int)fmin(source.proposal[0] - 1, MOST_REPEATS) : 0;
    source.replicate = replicate;
  } else if (person < j->draws.n_cached) {
    source.cached = j->draws.cache + unit * cached_size(j);
  } else {
    fill_uniforms(j, w, stream, replicate);
  }
  w->at.key = situation_key(j, stream, replicate);
  return source;
}

/* Moves to one of a source's randomisations. The further ones are far from any that a pass asks
 * for. */
static void repeat_draws(const job *j, workspace *w, const draw_source *source, int repeat) {
  const uint64_t stream = (uint64_t)j->model->sets.first_stream + w->at.person;
  const uint32_t replicate = source->replicate + ((uint32_t)repeat << 24);
  fill_uniforms(j, w, stream, replicate);
  w->at.key = situation_key(j, stream, replicate);
}

/* The logistic density at y = log(u / (1 - u)) is u (1 - u). */
INLINE void centred_block(const model *m, workspace *w, int first) {
  const mixing_spec *mix = &m->mixing;
  const proposal_space *s = &w->proposal;
  lanes *at = &w->at;
  block density, square = {0};
  block_fill(&density, 1);
  if (s->components) {
    mixture_block(m, w, first, &density);
    memcpy(s->z, s->y, sizeof(block) * mix->dim);
  }
  for (int d = 0; !s->components && d < mix->dim; d++) {
    EACH_VEC (u) {
      const vec p = vec_load(w->uniform + d * w->uniform_stride + first + (size_t)u * LANES);
      density.v[u] *= 4 * p * (1 - p);
      s->z[d].v[u] = vec_log(p / (1 - p));
    }
  }
  for (int d = 0; d < mix->dim; d++) {
    const double centre = s->centre[d], *factor = s->factor + d * s->stride;
    block shift = {0};
    for (int e = d; e < mix->dim; e++)
      BY_VEC(&shift, shift.v[u] + factor[e] * s->z[e].v[u]);
    BY_VEC(&square, square.v[u] + shift.v[u] * (shift.v[u] + 2 * centre));
    BY_VEC(at->z + d, s->z[d].v[u] = centre + shift.v[u]);
    if (mix->shape[d] != SHAPE_NORMAL)
      shape_from_normal(at->z + d, (draw_shape)mix->shape[d], s->rate + d);
  }
  BY_VEC(&at->weight, vec_exp(-0.5 * square.v[u]) / density.v[u]);
}

/* Sets at->z and at->weight to the block of draws that starts at draw `first`. */
static void next_draws(const job *j, workspace *w, const draw_source *source, int first) {
  const mixing_spec *mix = &j->model->mixing;
  lanes *at = &w->at;
  at->first_draw = first;
  if (source->cached) {
    const double *from = source->cached + (size_t)first * (mix->dim + 1);
    const size_t size = (size_t)(mix->dim + 1) * BLOCK;
    at->ahead = from + size;
    at->lines_ahead = first + BLOCK < j->draws.n ? (int)size / 8 : 0;
    for (int d = 0; d < mix->dim; d++, from += BLOCK)
      block_load(at->z + d, from);
    block_load(&at->weight, from);
    return;
  }
  if (source->proposal) {
    centred_block(j->model, w, first);
  } else {
    for (int d = 0; d < mix->dim; d++)
      block_load(at->z + d, w->uniform + d * w->uniform_stride + first);
    shapes_from_uniforms(at->z, mix->shape, mix->dim);
    block_fill(&at->weight, 1);
    if (mix->n_tilts > 0)
      tilt_draws(j->model, w, first);
  }
  for (int i = j->draws.n - first; i < BLOCK; i++)
    at->weight.lane[i] = 0;
}

/* Of a job without proposals: centred draws move, so only plain ones are stored. */
static void cache_draws(const job *j, workspace *w, int person) {
  const mixing_spec *mix = &j->model->mixing;
  for (int c = 0; c < mix->n_classes; c++) {
    const draw_source source = open_draws(j, w, person, c, j->draws.replicate);
    double *to = j->out + ((size_t)person * mix->n_classes + c) * cached_size(j);
    for (int first = 0; first < j->draws.n; first += BLOCK) {
      next_draws(j, w, &source, first);
      memcpy(to, w->at.z, sizeof(block) * mix->dim);
      to += (size_t)mix->dim * BLOCK;
      memcpy(to, &w->at.weight, sizeof(block));
      to += BLOCK;
    }
  }
}

#endif

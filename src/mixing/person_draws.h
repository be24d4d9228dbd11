/* A person's draws and their weights, a block at a time.

   Plain draws have weight 1. Centred draws are z = mode + C y in the space of standard normals,
   where y has independent logistic coordinates, and have the weight density(z) / proposal(z). The
   logistic's tails outlast those of any posterior, so the weights stay bounded. */
#ifndef RUMFIT_MIXING_PERSON_DRAWS_H
#define RUMFIT_MIXING_PERSON_DRAWS_H

#include "draws/random.h"
#include "draws/shape.h"
#include "mixing/workspace.h"
#include "simd/matrix.h"

/* A proposal is this constant, the mode [dim], then C [dim][dim], which is upper triangular. The
   constant is the log of the factor common to all weights, or NaN for plain draws. */
enum { PROPOSAL_LOG_FACTOR, PROPOSAL_MODE };

typedef struct {
  const double *proposal, *cached; /* either may be NULL */
  double log_factor;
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

static draw_source open_draws(const job *j, workspace *w, int person, int class_number,
                              uint32_t replicate) {
  const model *m = j->model;
  const size_t unit = (size_t)person * m->mixing.n_classes + class_number;
  const uint64_t stream = (uint64_t)m->sets.first_stream + person;
  draw_source source = {NULL, NULL, 0};
  if (j->draws.proposal && !isnan(j->draws.proposal[unit * proposal_size(m)])) {
    source.proposal = j->draws.proposal + unit * proposal_size(m);
    source.log_factor = source.proposal[PROPOSAL_LOG_FACTOR];
  }
  if (person < j->draws.n_cached)
    source.cached = j->draws.cache + unit * cached_size(j);
  else
    fill_uniforms(j, w, stream, replicate);
  w->at.key = situation_key(j, stream, replicate);
  return source;
}

/* From uniforms in at->z. The logistic density at y = log(u / (1 - u)) is u (1 - u). */
INLINE void centre_block(const mixing_spec *mix, const double *proposal, lanes *at) {
  const int dim = mix->dim;
  const double *mode = proposal + PROPOSAL_MODE, *factor = mode + dim;
  block density, square = {0};
  block_fill(&density, 1);
  for (int d = 0; d < dim; d++) {
    EACH_VEC (u) {
      const vec p = at->z[d].v[u];
      density.v[u] *= 4 * p * (1 - p);
      at->z[d].v[u] = vec_log(p / (1 - p));
    }
  }
  for (int d = 0; d < dim; d++, factor += dim) {
    block shift = {0};
    for (int e = d; e < dim; e++)
      BY_VEC(&shift, shift.v[u] + factor[e] * at->z[e].v[u]);
    BY_VEC(&square, square.v[u] + shift.v[u] * (shift.v[u] + 2 * mode[d]));
    BY_VEC(at->z + d, mode[d] + shift.v[u]);
    shape_from_normal(at->z + d, (draw_shape)mix->shape[d]);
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
  for (int d = 0; d < mix->dim; d++) {
    block_load(at->z + d, w->uniform + d * w->uniform_stride + first);
    if (!source->proposal)
      shape_from_uniform(at->z + d, (draw_shape)mix->shape[d]);
  }
  if (source->proposal)
    centre_block(mix, source->proposal, at);
  else
    block_fill(&at->weight, 1);
  for (int i = j->draws.n - first; i < BLOCK; i++)
    at->weight.lane[i] = 0;
}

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

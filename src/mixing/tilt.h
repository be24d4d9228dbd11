/* A draw whose density is tilted (Fosgerau and Bierlaire, 2007). With u the uniform number behind
   it and L_k the orthonormal Legendre polynomials on (0, 1), the draw has the weight

     q(u)^2 / (1 + sum d_k^2),  where  q(u) = 1 + sum d_k L_k(u).

   The d_k are a class's last slots. Such draws are plain, and are not stored. */
#ifndef RUMFIT_MIXING_TILT_H
#define RUMFIT_MIXING_TILT_H

#include "draws/random.h"
#include "mixing/workspace.h"

INLINE const double *tilts_of(const model *m, const lanes *at) {
  return at->slot + person_slots(m) + m->mixing.n_shifts;
}

static double tilt_norm(const model *m, const lanes *at) {
  const double *tilt = tilts_of(m, at);
  double norm = 1;
  for (int k = 0; k < m->mixing.n_tilts; k++)
    norm += tilt[k] * tilt[k];
  return norm;
}

/* Sets at->legendre to the L_k that have a slot, and then q, by Bonnet's recursion. */
static void tilt_polynomials(const model *m, lanes *at, const block *uniform) {
  const mixing_spec *mix = &m->mixing;
  block *q = at->legendre + mix->n_tilts, x, before, now, next;
  block_fill(q, 1), block_fill(&before, 1);
  BY_VEC(&now, x.v[u] = 2 * uniform->v[u] - 1);
  for (int k = 0, n = 1; k < mix->n_tilts; k++) {
    for (; n < mix->tilt_degree[k]; n++) {
      BY_VEC(&next, ((2.0 * n + 1) * x.v[u] * now.v[u] - (double)n * before.v[u]) / (n + 1.0));
      before = now, now = next;
    }
    BY_VEC(at->legendre + k, sqrt(2.0 * n + 1) * now.v[u]);
    add_times(q, tilts_of(m, at)[k], at->legendre + k);
  }
}

/* Weighs the block of draws that starts at draw `first`. */
static void tilt_draws(const model *m, workspace *w, int first) {
  lanes *at = &w->at;
  const block *q = at->legendre + m->mixing.n_tilts;
  const double norm = tilt_norm(m, at);
  block uniform;
  block_load(&uniform, w->uniform + m->mixing.tilted_dim * w->uniform_stride + first);
  tilt_polynomials(m, at, &uniform);
  BY_VEC(&at->weight, at->weight.v[u] * q->v[u] * q->v[u] / norm);
}

/* Adds `term` times the derivative of the log weight by each tilt. Where q is 0, so is `term`. */
static void add_tilt_gradient(const model *m, const lanes *at, const block *term, vec *sum) {
  const block *q = at->legendre + m->mixing.n_tilts;
  const vec total = block_fold(term) / tilt_norm(m, at);
  block ratio;
  BY_VEC(&ratio, CHOOSE(q->v[u] == splat(0), splat(0), term->v[u] / q->v[u]));
  for (int k = 0; k < m->mixing.n_tilts; k++)
    sum[k] += 2 * (block_dot(&ratio, at->legendre + k) - tilts_of(m, at)[k] * total);
}

/* Replaces the tilted uniform of a lone draw by one from the tilted density, by rejection. No
   weight is above the sum of the L_k(1)^2. */
static void sample_tilted(const model *m, workspace *w, uint64_t key) {
  const block *q = w->at.legendre + m->mixing.n_tilts;
  double most = 1;
  for (int k = 0; k < m->mixing.n_tilts; k++)
    most += 2 * m->mixing.tilt_degree[k] + 1;
  most *= tilt_norm(m, &w->at);
  block uniform;
  uint64_t counter = 0;
  do {
    block_fill(&uniform, random_uniform(key, counter++));
    tilt_polynomials(m, &w->at, &uniform);
  } while (random_uniform(key, counter++) * most > q->lane[0] * q->lane[0] && isfinite(most));
  memcpy(w->uniform + m->mixing.tilted_dim * w->uniform_stride, &uniform, sizeof uniform);
}

#endif

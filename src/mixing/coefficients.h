/* From draws to random coefficients, and the chain rule back. A coefficient's `index` is its mean
   plus its spreads times the draws, `own` is the link of that, and `coef` is what multiplies its
   column: the same as `own`, unless the model has a multiplier. */
#ifndef RUMFIT_MIXING_COEFFICIENTS_H
#define RUMFIT_MIXING_COEFFICIENTS_H

#include "mixing/workspace.h"
#include "simd/elementary.h"

INLINE const double *spreads_of(const model *m, const lanes *at) {
  return at->slot + direct_slots(m);
}

INLINE void link_coefficient(const mixing_spec *mix, lanes *at, int k, const block *index) {
  if (mix->link[k] == LINK_IDENTITY) {
    BY_VEC(at->own + k, index->v[u]);
  } else if (mix->link[k] == LINK_CENSORED) {
    BY_VEC(at->index + k, index->v[u]);
    BY_VEC(at->own + k, vec_max(splat(0), index->v[u]));
  } else {
    const double sign = mix->link[k] == LINK_EXP ? 1 : -1;
    BY_VEC(at->own + k, sign * vec_exp(index->v[u]));
  }
}

INLINE void apply_multiplier(const mixing_spec *mix, lanes *at) {
  for (int k = 0; mix->multiplier >= 0 && k < mix->n_varying; k++)
    BY_VEC(at->coef + k,
           at->own[mix->multiplier].v[u] * (k == mix->multiplier ? splat(-1) : at->own[k].v[u]));
}

/* Spreads are sorted by coefficient. */
INLINE void coefficients_from_draws(const model *m, lanes *at) {
  const mixing_spec *mix = &m->mixing;
  const double *spread = spreads_of(m, at);
  for (int k = 0, e = 0; k < mix->n_varying; k++) {
    block index;
    block_fill(&index, at->slot[k]);
    for (; e < mix->n_spreads && mix->spread_coef[e] == k; e++)
      BY_VEC(&index, index.v[u] + spread[e] * at->z[mix->spread_dim[e]].v[u]);
    link_coefficient(mix, at, k, &index);
  }
  apply_multiplier(mix, at);
}

/* Turns derivatives by `coef` into derivatives by `own`. */
INLINE void chain_multiplier(const model *m, const lanes *at, block *gain) {
  const int multiplier = m->mixing.multiplier;
  block sum;
  BY_VEC(&sum, -gain[multiplier].v[u]);
  for (int k = 0; k < m->mixing.n_varying; k++) {
    if (k != multiplier) {
      BY_VEC(&sum, sum.v[u] + gain[k].v[u] * at->own[k].v[u]);
      BY_VEC(gain + k, gain[k].v[u] * at->own[multiplier].v[u]);
    }
  }
  gain[multiplier] = sum;
}

/* Multiplies by the derivative of coefficient k's link. */
INLINE void chain_link(const model *m, const lanes *at, int k, block *b) {
  if (m->mixing.link[k] == LINK_CENSORED)
    BY_VEC(b, CHOOSE(at->index[k].v[u] > splat(0), b->v[u], splat(0)));
  else if (m->mixing.link[k] != LINK_IDENTITY)
    BY_VEC(b, b->v[u] * at->own[k].v[u]);
}

/* Turns at->gain into derivatives by `index`. */
INLINE void chain_to_index(const model *m, lanes *at) {
  if (m->mixing.multiplier >= 0)
    chain_multiplier(m, at, at->gain);
  for (int k = 0; k < m->mixing.n_varying; k++)
    chain_link(m, at, k, at->gain + k);
}

#endif

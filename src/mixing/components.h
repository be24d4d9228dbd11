/* A proposal for a posterior that is skewed, bent or has two peaks. The y of proposal.h then comes
   from a mixture: each component is mean + U'l, where l has independent logistic coordinates. The
   mixture does not depend on the parameters, so the draws move with these just as they do without
   it. */
#ifndef RUMFIT_MIXING_COMPONENTS_H
#define RUMFIT_MIXING_COMPONENTS_H

#include "mixing/workspace.h"
#include "simd/small.h"

/* Where each part lies among a component's numbers. The matrices U and its inverse are by row. */
enum { SHARE, HEIGHT, MEAN };

INLINE size_t factor_of_component(size_t dim) {
  return MEAN + dim;
}

INLINE size_t inverse_of_component(size_t dim) {
  return MEAN + dim + dim * dim;
}

/* NULL if the proposal has none. */
INLINE const double *components_of(const model *m, const double *proposal) {
  const double *first = proposal + quadratic_size(m);
  return m->mixing.skewed && first[SHARE] > 0 ? first : NULL;
}

/* The first uniform picks the component, and is stretched to serve again. Sets `number` to that. */
INLINE void pick_components(const model *m, const double *component, block *uniform,
                            block *number) {
  const block given = *uniform;
  double below = 0;
  block_fill(number, 0);
  for (int c = 0; c < COMPONENTS; c++, component += component_size(m)) {
    EACH_VEC (u) {
      const vec_bits own = (vec_bits)(given.v[u] >= splat(below));
      uniform->v[u] = vec_blend(own, (given.v[u] - below) / component[SHARE], uniform->v[u]);
      number->v[u] = vec_blend(own, splat(c), number->v[u]);
    }
    below += component[SHARE];
  }
  BY_VEC(uniform, vec_min(splat(1 - 1e-12), vec_max(splat(1e-12), uniform->v[u])));
}

/* Sets the workspace's y for the draws from `first`, and each component's `part` of `density`,
   which is that of the mixture times 4^dim. */
static void mixture_block(const model *m, workspace *w, int first, block *density) {
  const proposal_space *s = &w->proposal;
  const int dim = m->mixing.dim;
  block number = {0}, p;
  for (int d = 0; d < dim; d++) {
    block_load(&p, w->uniform + d * w->uniform_stride + first);
    if (d == 0)
      pick_components(m, s->components, &p, &number);
    BY_VEC(s->logistic + d, vec_log(p.v[u] / (1 - p.v[u])));
  }
  for (int c = 0; c < COMPONENTS; c++) {
    const double *own = s->components + c * component_size(m),
                 *factor = own + factor_of_component(dim);
    for (int d = 0; d < dim; d++) {
      block_fill(&p, own[MEAN + d]);
      for (int e = 0; e <= d; e++)
        add_times(&p, factor[e * dim + d], s->logistic + e);
      BY_VEC(s->y + d, CHOOSE(number.v[u] == splat(c), p.v[u], s->y[d].v[u]));
    }
  }
  block_fill(density, 0);
  for (int c = 0; c < COMPONENTS; c++) {
    const double *own = s->components + c * component_size(m),
                 *inverse = own + inverse_of_component(dim);
    block above, below;
    block_fill(&above, own[HEIGHT]), block_fill(&below, 1);
    for (int d = 0; d < dim; d++) {
      BY_VEC(s->logistic + d, s->y[d].v[u] - own[MEAN + d]);
      block_fill(&p, 0);
      for (int e = 0; e <= d; e++)
        add_times(&p, inverse[e * dim + d], s->logistic + e);
      EACH_VEC (u) {
        const vec tail = vec_exp(-vec_abs(p.v[u]));
        above.v[u] *= 4 * tail;
        below.v[u] *= 1 + tail;
      }
    }
    BY_VEC(s->part + c, above.v[u] / (below.v[u] * below.v[u]));
    add_times(density, 1, s->part + c);
  }
}

#endif

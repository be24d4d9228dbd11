/* Standard draws: normal, or uniform or triangular on (-1, 1). */
#ifndef RUMFIT_DRAWS_SHAPE_H
#define RUMFIT_DRAWS_SHAPE_H

#include "draws/normal.h"
#include "draws/points.h"

INLINE void shape_from_uniform(block *b, draw_shape shape) {
  if (shape == SHAPE_NORMAL) {
    inverse_normals(b, 1);
    return;
  }
  BY_VEC(b, 2 * b->v[u] - 1);
  if (shape == SHAPE_TRIANGULAR) {
    EACH_VEC (u) {
      const vec size = 1 - vec_sqrt(1 - vec_abs(b->v[u]));
      b->v[u] = CHOOSE(b->v[u] < splat(0), -size, size);
    }
  }
}

/* The same for `n` blocks, each of its own shape. */
INLINE void shapes_from_uniforms(block *b, const int *shape, int n) {
  for (int d = 0, run; d<n; d += run> 0 ? run : 1) {
    for (run = 0; run < NORMALS_AT_ONCE && d + run < n && shape[d + run] == SHAPE_NORMAL;)
      run++;
    if (run > 0)
      inverse_normals(b + d, run);
    else
      shape_from_uniform(b + d, (draw_shape)shape[d]);
  }
}

/* In place, and sets `rate` to the derivative of the shaped draw by the normal one. */
static void shape_from_normal(block *b, draw_shape shape, block *rate) {
  if (shape == SHAPE_NORMAL) {
    block_fill(rate, 1);
    return;
  }
  BY_VEC(rate, vec_exp(-0.5 * b->v[u] * b->v[u] - LOG_ROOT_2PI));
  BY_LANE(b, normal_cdf(b->lane[i]));
  shape_from_uniform(b, shape);
  BY_VEC(rate, rate->v[u] / (shape == SHAPE_UNIFORM ? splat(0.5)
                                                    : vec_max(1 - vec_abs(b->v[u]), splat(1e-8))));
}

#endif

/* Standard draws: normal, or uniform or triangular on (-1, 1). */
#ifndef RUMFIT_DRAWS_SHAPE_H
#define RUMFIT_DRAWS_SHAPE_H

#include "draws/normal.h"
#include "draws/points.h"

INLINE void shape_from_uniform(block *b, draw_shape shape) {
  if (shape == SHAPE_NORMAL) {
    inverse_normal(b);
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

static void shape_from_normal(block *b, draw_shape shape) {
  if (shape == SHAPE_NORMAL)
    return;
  BY_LANE(b, normal_cdf(b->lane[i]));
  shape_from_uniform(b, shape);
}

/* The derivative of shape_from_normal(), which took `normal` to `shaped`. */
static double shape_rate(double normal, double shaped, draw_shape shape) {
  if (shape == SHAPE_NORMAL)
    return 1;
  return normal_density(normal) / (shape == SHAPE_UNIFORM ? 0.5 : fmax(1 - fabs(shaped), 1e-8));
}

#endif

/* The normal distribution function on vectors, to about 13 digits however far into the tail. */
#ifndef RUMFIT_DRAWS_NORMAL_CDF_H
#define RUMFIT_DRAWS_NORMAL_CDF_H

#include "draws/normal.h"

#define INVERSE_ROOT_2PI 0.398942280401432678

/* The probability below x is `factor` times exp(`exponent`), of which neither underflows. */
typedef struct {
  block factor, exponent;
  block probability, density; /* these do */
  block hazard;               /* the density over the probability */
} normal_mass;

INLINE void normal_below(const block *x, normal_mass *mass) {
  block inverse, t, mills;
  EACH_VEC (u) {
    inverse.v[u] = 1 / (vec_abs(x->v[u]) + 5);
    t.v[u] = 1 - 10 * inverse.v[u];
    mills.v[u] = splat(normal_mills[DEGREE(normal_mills)]);
  }
  UNROLLED for (int i = DEGREE(normal_mills) - 1; i >= 0; i--) {
    BY_VEC(&mills, mills.v[u] * t.v[u] + normal_mills[i]);
  }
  EACH_VEC (u) {
    const vec_bits negative = (vec_bits)(x->v[u] < splat(0));
    const vec exponent = -0.5 * x->v[u] * x->v[u], bell = vec_exp(exponent);
    const vec ratio = INVERSE_ROOT_2PI * mills.v[u] * inverse.v[u], tail = ratio * bell;
    mass->factor.v[u] = vec_blend(negative, ratio, 1 - tail);
    mass->exponent.v[u] = vec_blend(negative, exponent, splat(0));
    mass->probability.v[u] = vec_blend(negative, tail, 1 - tail);
    mass->density.v[u] = INVERSE_ROOT_2PI * bell;
    mass->hazard.v[u] = INVERSE_ROOT_2PI * vec_blend(negative, splat(1), bell) / mass->factor.v[u];
  }
}

/* For the lanes of truncated_normal() that are past the range of inverse_normals(): Newton's method
   on the logarithm, from its asymptote. */
static void truncated_far_out(const normal_mass *mass, const block *uniform, block *draw,
                              block *rate) {
  block target, x;
  normal_mass at;
  EACH_VEC (u) {
    const vec log_p = mass->exponent.v[u] + vec_log(mass->factor.v[u] * uniform->v[u]);
    target.v[u] = vec_min(splat(-36), log_p);
    x.v[u] = -vec_sqrt(-2 * target.v[u] - vec_log(-2 * target.v[u]) - 2 * LOG_ROOT_2PI);
  }
  for (int step = 0; step < 3; step++) {
    normal_below(&x, &at);
    BY_VEC(&x,
           x.v[u] + (target.v[u] - at.exponent.v[u] - vec_log(at.factor.v[u])) / at.hazard.v[u]);
  }
  EACH_VEC (u) {
    const vec_bits far = (vec_bits)(uniform->v[u] * mass->probability.v[u] < splat(0x1p-53));
    draw->v[u] = vec_blend(far, x.v[u], draw->v[u]);
    if (rate)
      rate->v[u] = vec_blend(far, mass->hazard.v[u] / at.hazard.v[u], rate->v[u]);
  }
}

/* Sets `draw` to the quantile `uniform` of a normal that is cut off above where `mass` was taken,
   and `rate`, unless it is NULL, to the draw's derivative by that limit. */
INLINE void truncated_normal(const normal_mass *mass, const block *uniform, block *draw,
                             block *rate) {
  block negated;
  BY_VEC(&negated, -uniform->v[u] * mass->probability.v[u]);
  BY_VEC(draw, vec_max(splat(0x1p-53), -negated.v[u]));
  inverse_normals(draw, 1);
  if (rate)
    BY_VEC(rate, uniform->v[u] * mass->density.v[u] *
                     vec_exp(0.5 * draw->v[u] * draw->v[u] + LOG_ROOT_2PI));
  if (!all_below(block_peak(&negated), -0x1p-53))
    truncated_far_out(mass, uniform, draw, rate);
}

#endif

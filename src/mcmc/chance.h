/* Random numbers for the chains. A stream depends only on the seed, the group, the iteration and
   who asks, so threads change nothing. Lanes without a chain of their own repeat the others. */
#ifndef RUMFIT_MCMC_CHANCE_H
#define RUMFIT_MCMC_CHANCE_H

#include "draws/normal.h"
#include "draws/random.h"
#include "mcmc/plan.h"
#include "mcmc/tuning.h"

typedef struct {
  uint64_t key, counter;
  int n_chains;
} stream;

/* `who` is a person, or a negative number for a move of the population. */
static stream open_stream(const sampler_plan *p, int64_t iteration, int who) {
  return (stream){random_bits(random_bits(p->key, iteration), (int64_t)who), 0, p->n_chains};
}

INLINE void repeat_chains(block *b, int n_chains) {
  for (int i = n_chains; i < BLOCK; i++)
    b->lane[i] = b->lane[i - n_chains];
}

INLINE void draw_uniform(stream *s, block *b) {
  BY_LANE(b, random_uniform(s->key, s->counter + i));
  s->counter += BLOCK;
  repeat_chains(b, s->n_chains);
}

static void draw_normals(stream *s, block *b, int n) {
  for (int i = 0; i < n; i++)
    draw_uniform(s, b + i);
  for (int i = 0; i < n; i += NORMALS_AT_ONCE)
    inverse_normals(b + i, n - i < NORMALS_AT_ONCE ? n - i : NORMALS_AT_ONCE);
}

/* With the rate 1, by the method of Marsaglia and Tsang (2000) for a shape that is larger by 1. */
static void draw_gamma(stream *s, block *b, const block *shape) {
  block normal, uniform;
  block_fill(b, -1);
  for (bool open = true; open;) {
    draw_normals(s, &normal, 1), draw_uniform(s, &uniform);
    open = false;
    for (int i = 0; i < BLOCK; i++) {
      const double d = shape->lane[i] + 2.0 / 3, x = normal.lane[i],
                   v = pow(1 + x / sqrt(9 * d), 3);
      if (b->lane[i] < 0 && !(v <= 0 || log(uniform.lane[i]) > x * x / 2 + d * (1 - v + log(v))))
        b->lane[i] = d * v;
      open |= b->lane[i] < 0;
    }
  }
  draw_uniform(s, &uniform);
  BY_LANE(b, b->lane[i] * pow(uniform.lane[i], 1 / shape->lane[i]));
}

INLINE void draw_step(stream *s, block *step, double size) {
  draw_uniform(s, step);
  EACH_VEC (u) {
    const vec p = step->v[u];
    step->v[u] = size * CHOOSE(p < splat(RARE_JITTER), p * (JITTER[0] / RARE_JITTER),
                               JITTER[0] + (JITTER[1] - JITTER[0]) * p);
  }
}

/* Sets the mask of the lanes that take a move, and returns the mean chance of that. */
INLINE double metropolis(stream *s, block *taken, const block *gain) {
  block chance;
  draw_uniform(s, taken);
  BY_VEC(&chance,
         CHOOSE(gain->v[u] < splat(INFINITY), vec_exp(vec_min(splat(0), gain->v[u])), splat(0)));
  BY_VEC(taken, (vec)(taken->v[u] < chance.v[u]));
  return vec_sum(block_fold(&chance)) / BLOCK;
}

#endif

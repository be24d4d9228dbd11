/* Independent sampling: unit j enters with probability q_j = min(1, rate p_j), and the chosen one
   is added. So pi(D | j) is proportional to 1 / q_j. */
#include "sampling/plan.h"
#include "simd/vec.h"

/* The total weight of the units below the cap at this rate, and the number at it. */
static double weight_below_cap(const plan *plan, double rate, int *n_capped) {
  block below = {0}, capped = {0};
  for (int j = 0; j < plan->protocol->n_units; j += BLOCK) {
    EACH_VEC (u) {
      const vec p = vec_load(plan->p + j + (size_t)u * LANES);
      const vec_bits at_cap = (vec_bits)(p * rate >= splat(1));
      below.v[u] += (vec)(~at_cap & (vec_bits)p);
      capped.v[u] += (vec)(at_cap & (vec_bits)splat(1));
    }
  }
  *n_capped = (int)vec_sum(block_fold(&capped));
  return vec_sum(block_fold(&below));
}

/* Solves sum_j q_j = size. Capping some units raises the rate for the rest, which may cap more. */
static void prepare(plan *plan) {
  const double size = plan->protocol->size;
  plan->rate = size < plan->n_positive ? size : INFINITY;
  for (int before = 0, n_capped = 0; isfinite(plan->rate); before = n_capped) {
    const double below = weight_below_cap(plan, plan->rate, &n_capped);
    if (n_capped <= before || n_capped >= size)
      return;
    plan->rate = (size - n_capped) / below;
  }
}

static double inclusion(plan *plan, int unit, int chosen) {
  (void)chosen;
  return fmin(1, plan->rate * plan->p[unit]);
}

/* An infinite rate times a weight of 0 is NaN, which no uniform is below. */
static int draw(plan *plan, uint64_t key, int chosen) {
  const double *p = plan->p, rate = plan->rate;
  const int n_units = plan->protocol->n_units;
  int n = 0;
  for (int j = 0; j < n_units; j++) {
    if (random_uniform(key, j) < rate * p[j] || j == chosen) {
      const double expansion = 1 / inclusion(plan, j, chosen);
      plan->sample[n++] = (member){j, chosen == NO_CHOICE ? expansion : log(expansion)};
    }
  }
  return n;
}

const sampler independent_sampler = {prepare, draw, inclusion};

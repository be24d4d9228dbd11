/* Sampling without replacement: the chosen unit, then successive draws in proportion to the weights
   of the rest, until there are `size`. That is a race in which unit j arrives after an exponential
   time of rate p_j. */
#include "sampling/plan.h"
#include "sampling/race.h"
#include "simd/elementary.h"

#include <stdlib.h>

/* The rate is costly and a logsum sample has no use for it, so it is found on first use. */
static void prepare(plan *plan) {
  plan->rate = NAN;
}

static int by_value(const void *a, const void *b) {
  const member *x = a, *y = b;
  return x->value == y->value ? x->unit - y->unit : (x->value > y->value) - (x->value < y->value);
}

/* Puts the first `wanted` arrivals in plan->sample. Most units are seen to be too late without
   a logarithm, as -log(1 - u) >= u. */
static void run_race(plan *plan, uint64_t key, int chosen, int wanted) {
  member *sample = plan->sample;
  double deadline = INFINITY;
  int n = 0;
  for (int j = 0; j < plan->protocol->n_units; j++) {
    const double u = j == chosen ? 0 : random_uniform(key, j);
    if (j != chosen && !(u < deadline * plan->p[j]))
      continue;
    sample[n++] = (member){j, -log1p(-u) / plan->p[j]};
    if (n - wanted == wanted) {
      qsort(sample, n, sizeof *sample, by_value);
      n = wanted;
      deadline = sample[n - 1].value;
    }
  }
  qsort(sample, n, sizeof *sample, by_value);
}

/* Summed directly: 1 less the sample's weight may be nothing but rounding error. */
static double weight_outside(plan *plan, int n) {
  double total = 0;
  for (int i = 0; i < n; i++)
    plan->tally[plan->sample[i].unit] = 1;
  for (int j = 0; j < plan->protocol->n_units; j++)
    total += plan->tally[j] ? 0 : plan->p[j];
  for (int i = 0; i < n; i++)
    plan->tally[plan->sample[i].unit] = 0;
  return total;
}

/* Murthy's (1957) unbiased expansion factors: pi(D | j first) / sum_k p_k pi(D | k first). */
static void to_expansions(const double *p, member *sample, int n) {
  double peak = -INFINITY, total = 0;
  for (int i = 0; i < n; i++)
    peak = fmax(peak, sample[i].value);
  for (int i = 0; i < n; i++) {
    sample[i].value = exp(sample[i].value - peak);
    total += p[sample[i].unit] * sample[i].value;
  }
  for (int i = 0; i < n; i++)
    sample[i].value /= total;
}

static int draw(plan *plan, uint64_t key, int chosen) {
  const int n = (int)fmin(plan->protocol->size, plan->n_positive);
  run_race(plan, key, chosen, n);
  if (n == plan->n_positive) {
    for (int i = 0; i < n; i++)
      plan->sample[i].value = chosen == NO_CHOICE;
    return n;
  }
  race_log_probabilities(plan, n, weight_outside(plan, n));
  if (chosen == NO_CHOICE)
    to_expansions(plan->p, plan->sample, n);
  return n;
}

/* Rosen's (1972) approximation stops the race at the fixed time by which the expected number of
   arrivals is right. With a choice, unit j is taken to be the chosen one, and so out of the race,
   with probability p_j. That number is concave in time: Newton's method rises to the root. */
static double stopping_time(const plan *plan, bool has_choice) {
  if (plan->protocol->size >= plan->n_positive)
    return INFINITY;
  const double wanted = plan->protocol->size - has_choice;
  for (double time = wanted;;) {
    vec arrived = {0}, slope = {0};
    for (int j = 0; j < plan->protocol->n_units; j += LANES) {
      const vec p = vec_load(plan->p + j), waiting = vec_exp(-time * p);
      const vec racing = 1 - p * (double)has_choice;
      arrived += racing * (1 - waiting);
      slope += racing * p * waiting;
    }
    const double shortfall = wanted - vec_sum(arrived);
    time += shortfall / vec_sum(slope);
    if (!(shortfall > 1e-6 * wanted))
      return time;
  }
}

static double inclusion(plan *plan, int unit, int chosen) {
  if (isnan(plan->rate))
    plan->rate = stopping_time(plan, chosen != NO_CHOICE);
  return -expm1(-plan->rate * plan->p[unit]);
}

const sampler successive_sampler = {prepare, draw, inclusion};

/* Sampling with replacement: `size` draws, and the chosen unit once more. Given the counts k, the
   multinomial probability of the draws is proportional to k_j / p_j when j is the chosen one. */
#include "sampling/plan.h"

#include <math.h>

/* plan->work holds the cumulative weights. */
static void prepare(plan *plan) {
  double total = 0;
  for (int j = 0; j < plan->protocol->n_units; j++)
    plan->work[j] = total += plan->p[j];
}

/* The first unit whose cumulative weight reaches the share u > 0, so never one of weight 0. */
static int unit_at(const plan *plan, double u) {
  int low = 0, high = plan->protocol->n_units - 1;
  const double target = u * plan->work[high];
  while (low < high) {
    const int middle = low + (high - low) / 2;
    if (plan->work[middle] < target)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

static int draw(plan *plan, uint64_t key, int chosen) {
  const int n_draws = (int)plan->protocol->size;
  int n = 0;
  for (int r = chosen == NO_CHOICE ? 0 : -1; r < n_draws; r++) {
    const int unit = r < 0 ? chosen : unit_at(plan, random_uniform(key, r));
    if (plan->tally[unit]++ == 0)
      plan->sample[n++].unit = unit;
  }
  for (member *m = plan->sample; m < plan->sample + n; m++) {
    const double ratio = plan->tally[m->unit] / plan->p[m->unit];
    m->value = chosen == NO_CHOICE ? ratio / n_draws : log(ratio);
    plan->tally[m->unit] = 0;
  }
  return n;
}

static double inclusion(plan *plan, int unit, int chosen) {
  (void)chosen;
  return -expm1(plan->protocol->size * log1p(-plan->p[unit]));
}

const sampler replacement_sampler = {prepare, draw, inclusion};

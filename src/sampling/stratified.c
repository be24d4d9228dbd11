/* Stratified sampling: n_h of the N_h units of each stratum, all equally likely, the chosen one
   among them. So pi(D | j) is proportional to N_h / n_h of the stratum of j. Uniform sampling is
   the case of one stratum. */
#include "sampling/plan.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

static stratum *stratum_of(const plan *plan, int unit) {
  return plan->strata + (plan->protocol->stratum ? plan->protocol->stratum[unit] : 0);
}

static void group_units(plan *plan) {
  const protocol *protocol = plan->protocol;
  memset(plan->strata, 0, sizeof(stratum) * protocol->n_strata);
  for (int j = 0; j < protocol->n_units; j++) {
    stratum_of(plan, j)->n_units += plan->p[j] > 0;
    stratum_of(plan, j)->weight += plan->p[j];
  }
  for (int h = 0, end = 0; h < protocol->n_strata; h++)
    plan->strata[h].first = end += plan->strata[h].n_units;
  for (int j = protocol->n_units - 1; j >= 0; j--)
    if (plan->p[j] > 0)
      plan->by_stratum[--stratum_of(plan, j)->first] = j;
}

/* The stratum where one more unit most lowers sum_h weight_h^2 / n_h; NULL when all are full. */
static stratum *neediest(const plan *plan) {
  stratum *best = NULL;
  double most = -1;
  for (stratum *s = plan->strata; s < plan->strata + plan->protocol->n_strata; s++) {
    if (s->n_sampled == s->n_units)
      continue;
    const double gain = s->weight / sqrt(s->n_sampled * (s->n_sampled + 1.0));
    if (gain > most) {
      most = gain;
      best = s;
    }
  }
  return best;
}

/* Without given sizes, every stratum gets one unit and the rest go in proportion to weight. */
static void prepare(plan *plan) {
  const protocol *protocol = plan->protocol;
  int left = (int)protocol->size;
  group_units(plan);
  for (int h = 0; h < protocol->n_strata; h++) {
    stratum *s = plan->strata + h;
    s->n_sampled = (int)fmin(protocol->stratum_size ? protocol->stratum_size[h] : 1, s->n_units);
    left -= s->n_sampled;
  }
  for (; !protocol->stratum_size && left > 0; left--) {
    stratum *s = neediest(plan);
    if (!s)
      return;
    s->n_sampled++;
  }
}

/* Floyd's algorithm. The chosen unit is set aside, and the stratum's last stands in its place. */
static void draw_stratum(plan *plan, const stratum *s, uint64_t key, int chosen, member *out) {
  const int *units = plan->by_stratum + s->first;
  const int held = chosen != NO_CHOICE && stratum_of(plan, chosen) == s;
  const int n_free = s->n_units - held, n_drawn = s->n_sampled - held;
  for (int i = 0; i < n_drawn; i++) {
    const int top = n_free - n_drawn + i, place = random_below(key, s->first + top, top + 1);
    out[i].unit = units[plan->tally[units[place]] ? top : place];
    plan->tally[out[i].unit] = 1;
  }
  for (int i = 0; i < n_drawn; i++) {
    plan->tally[out[i].unit] = 0;
    if (out[i].unit == chosen)
      out[i].unit = units[n_free];
  }
  if (held)
    out[n_drawn].unit = chosen;
}

static int draw(plan *plan, uint64_t key, int chosen) {
  int n = 0;
  for (const stratum *s = plan->strata; s < plan->strata + plan->protocol->n_strata; s++) {
    if (s->n_sampled == 0)
      continue;
    const double expansion = (double)s->n_units / s->n_sampled;
    const double correction = plan->protocol->method == SAMPLE_UNIFORM ? 0 : log(expansion);
    draw_stratum(plan, s, key, chosen, plan->sample + n);
    for (int i = 0; i < s->n_sampled; i++)
      plan->sample[n++].value = chosen == NO_CHOICE ? expansion : correction;
  }
  return n;
}

/* Given the choice. For the chosen unit itself, the mean over all other choices. */
static double inclusion(plan *plan, int unit, int chosen) {
  const stratum *s = stratum_of(plan, unit);
  const double share = (double)s->n_sampled / s->n_units;
  if (chosen == NO_CHOICE || stratum_of(plan, chosen) != s || s->n_sampled == s->n_units)
    return share;
  if (unit != chosen)
    return (s->n_sampled - 1.0) / (s->n_units - 1);
  return (s->n_sampled - 1 + (plan->n_positive - s->n_units) * share) / (plan->n_positive - 1);
}

const sampler stratified_sampler = {prepare, draw, inclusion};

/* A choice that is only known to lie in a set (Bierlaire and Frejinger, 2008). Consecutive
   situations, up to one that `closes`, are one observation. Its likelihood is the sum over them of
   their `share` times the probability of their choice. */
#ifndef RUMFIT_MIXING_AGGREGATE_H
#define RUMFIT_MIXING_AGGREGATE_H

#include "mixing/workspace.h"

/* The situations so far: the log of their sum, and its derivatives and variance. */
typedef struct {
  double log_sum, variance;
  double *score;
} aggregate;

/* Adds a situation. `score` is NULL if no derivatives are wanted. */
static void aggregate_add(aggregate *a, double log_term, double variance, const double *score,
                          int n_slots) {
  if (log_term == -INFINITY)
    return;
  const double before = a->log_sum;
  a->log_sum = fmax(before, log_term) + log1p(exp(-fabs(before - log_term)));
  const double part = exp(log_term - a->log_sum), rest = exp(before - a->log_sum);
  a->variance = rest * rest * a->variance + part * part * variance;
  for (int k = 0; score && k < n_slots; k++)
    a->score[k] = rest * a->score[k] + part * score[k];
}

static aggregate aggregate_open(double *score, int n_slots) {
  return (aggregate){-INFINITY, 0, score ? memset(score, 0, sizeof(double) * n_slots) : NULL};
}

#endif

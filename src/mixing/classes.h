/* The likelihoods of a batch of people: mixed over classes, and corrected for simulation bias. */
#ifndef RUMFIT_MIXING_CLASSES_H
#define RUMFIT_MIXING_CLASSES_H

#include "mixing/exact.h"
#include "mixing/joint_hessian.h"

typedef struct {
  int first, n;
  double *loglik;
  variances *variance;
  double *score;
} batch;

/* Turns logarithms into shares, and returns the log of their sum. */
static double normalise(double *share, int n) {
  double peak = share[0], sum = 0;
  for (int c = 1; c < n; c++)
    peak = fmax(peak, share[c]);
  for (int c = 0; c < n; c++)
    sum += share[c] = exp(share[c] - peak);
  for (int c = 0; c < n; c++)
    share[c] /= sum;
  return peak + log(sum);
}

/* A class's score counts by its posterior probability; membership's is (posterior - prior) trait.
 */
static void mix_classes(const job *j, workspace *w, const batch *b, int i) {
  const model *m = j->model;
  const int n_classes = m->mixing.n_classes, n_traits = m->mixing.n_traits, size = class_slots(m);
  const size_t person = (size_t)b->first + i, first_membership = (size_t)n_classes * size;
  const double *trait = m->mixing.trait + person * n_traits;
  double *share = w->class_share, *prior = share + n_classes;
  for (int c = 0; c < n_classes; c++) {
    prior[c] = 0;
    for (int k = 0; k < n_traits; k++)
      prior[c] += j->slot[first_membership + (size_t)c * n_traits + k] * trait[k];
    share[c] = prior[c] + w->class_loglik[c * BATCH + i];
  }
  b->loglik[i] = normalise(share, n_classes) - normalise(prior, n_classes);
  b->variance[i] = (variances){0};
  double *score = b->score + i * layout_of(j).stride;
  for (int c = 0; c < n_classes; c++) {
    const variances *part = w->class_variance + (size_t)c * BATCH + i;
    b->variance[i].own += share[c] * share[c] * part->own;
    b->variance[i].independent += share[c] * share[c] * part->independent;
    if (j->posterior)
      j->posterior[(size_t)c * m->sets.n_people + person] += share[c] / j->draws.n_groups;
    for (int k = 0; j->gradient && k < size; k++)
      score[c * size + k] *= share[c];
    for (int k = 0; j->gradient && k < n_traits; k++)
      score[first_membership + (size_t)c * n_traits + k] = (share[c] - prior[c]) * trait[k];
  }
}

static void batch_likelihoods(const job *j, workspace *w, const batch *b, uint32_t replicate,
                              double *sums) {
  const model *m = j->model;
  const size_t stride = layout_of(j).stride, size = class_slots(m);
  const bool mixed = m->mixing.n_classes > 1;
  if (j->gradient)
    memset(b->score, 0, sizeof(double) * stride * b->n);
  for (int c = 0; c < m->mixing.n_classes; c++) {
    double *loglik = mixed ? w->class_loglik + (size_t)c * BATCH : b->loglik;
    variances *variance = mixed ? w->class_variance + (size_t)c * BATCH : b->variance;
    double *score = b->score + c * size;
    memset(loglik, 0, sizeof(double) * b->n);
    memset(variance, 0, sizeof *variance * b->n);
    if (!m->mixing.simulated)
      exact_likelihoods(j, w, j->slot + c * size, b->first, b->n, replicate, loglik, variance,
                        score, sums);
    for (int i = 0; m->mixing.simulated && i < b->n; i++) {
      if (j->sampled && !j->sampled[b->first + i])
        continue;
      conditional_prepare(j, w, b->first + i, c);
      const draw_source source = open_draws(j, w, b->first + i, c, replicate);
      loglik[i] = (j->hessian && m->n_outcomes > 0 ? joint_with_hessian : simulated_likelihood)(
          j, w, &source, variance + i, j->gradient ? score + i * stride : NULL, sums);
    }
  }
  for (int i = 0; mixed && i < b->n; i++)
    mix_classes(j, w, b, i);
}

/* The log of a mean of G independent estimates is too low by about half their mean's relative
   variance, which is the sum of (r - 1)^2 / (G (G - 1)) over their ratios r to the mean. */
static void correct_bias(const job *j, const batch *b, int i) {
  const int n_groups = j->draws.n_groups, n_slots = all_slots(j->model);
  const size_t stride = layout_of(j).stride;
  double ratio[MOST_GROUPS], pull[MOST_GROUPS], variance = 0, mean_pull = 0;
  for (int g = 0; g < n_groups; g++)
    ratio[g] = b->loglik[(g + 1) * BATCH + i];
  const double log_mean = normalise(ratio, n_groups) - log(n_groups);
  for (int g = 0; g < n_groups; g++) {
    const double excess = ratio[g] * n_groups - 1;
    variance += excess * excess / (n_groups * (n_groups - 1));
    mean_pull += pull[g] = excess * ratio[g] / (n_groups - 1);
  }
  b->loglik[i] = log_mean + variance / 2;
  b->variance[i] = (variances){variance, variance};
  if (!j->gradient)
    return;
  memset(b->score + i * stride, 0, sizeof(double) * stride);
  for (int g = 0; g < n_groups; g++)
    add_multiple(b->score + i * stride, ratio[g] * (1 - mean_pull) + pull[g],
                 b->score + ((size_t)(g + 1) * BATCH + i) * stride, n_slots);
}

static void corrected_likelihoods(const job *j, workspace *w, const batch *b, double *sums) {
  for (int g = 0; g < j->draws.n_groups; g++) {
    const size_t skip = (size_t)(g + 1) * BATCH;
    const batch group = {b->first, b->n, b->loglik + skip, b->variance + skip,
                         b->score + skip * layout_of(j).stride};
    batch_likelihoods(j, w, &group, j->draws.replicate * j->draws.n_groups + g, sums);
  }
  for (int i = 0; i < b->n; i++)
    correct_bias(j, b, i);
}

#endif

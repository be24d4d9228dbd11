/* The sums over people of their likelihoods and scores, a batch at a time. */
#ifndef RUMFIT_PASS_EVALUATE_H
#define RUMFIT_PASS_EVALUATE_H

#include "mixing/classes.h"

/* A cluster may go on into the next batch; its score so far waits in w->pending_score. */
static void add_outer_products(const job *j, workspace *w, const batch *b, double *outer) {
  const choice_sets *sets = &j->model->sets;
  const size_t stride = layout_of(j).stride;
  const int n_slots = all_slots(j->model);
  const bool clustered = j->outer == OUTER_MEAT && sets->cluster;
  double weight[BATCH];
  int n = 0;
  for (int i = 0, person = b->first; i < b->n; i++, person++) {
    const double own = person_weight(j->model, person);
    if (!clustered) {
      weight[n++] = j->outer == OUTER_MEAT ? own * own : own;
      continue;
    }
    add_multiple(w->pending_score, own, b->score + i * stride, n_slots);
    if (person + 1 == sets->n_people || sets->cluster[person + 1] != sets->cluster[person]) {
      memcpy(w->spare_score + n * stride, w->pending_score, sizeof(double) * stride);
      memset(w->pending_score, 0, sizeof(double) * stride);
      weight[n++] = 1;
    }
  }
  gram_add_sparse(outer, stride, clustered ? w->spare_score : b->score, stride, weight, n, n_slots,
                  w->nonzero);
}

static void add_batch(const job *j, const batch *b, double *sums) {
  const sums_layout layout = layout_of(j);
  const int n_slots = all_slots(j->model);
  for (int i = 0, person = b->first; i < b->n; i++, person++) {
    const double weight = person_weight(j->model, person), *score = b->score + i * layout.stride;
    sums[SUM_VALUE] += weight * b->loglik[i];
    sums[SUM_VARIANCE] += weight * weight * b->variance[i].own;
    if (j->gradient)
      add_multiple(sums + layout.gradient, weight, score, n_slots);
    if (j->loglik)
      j->loglik[person] = b->loglik[i];
    if (j->variance)
      j->variance[person] = b->variance[i].independent;
    for (int k = 0; j->score && k < n_slots; k++)
      j->score[(size_t)k * j->model->sets.n_people + person] = score[k];
  }
}

static void evaluate_people(const job *j, workspace *w, int first, int last, double *sums) {
  memset(w->pending_score, 0, sizeof(double) * layout_of(j).stride);
  for (; first < last; first += BATCH) {
    const batch b = {first, last - first < BATCH ? last - first : BATCH, w->loglik, w->variance,
                     w->score};
    if (j->draws.n_groups > 1)
      corrected_likelihoods(j, w, &b, sums);
    else
      batch_likelihoods(j, w, &b, j->draws.replicate, sums);
    add_batch(j, &b, sums);
    if (j->outer != OUTER_NONE)
      add_outer_products(j, w, &b, sums + layout_of(j).outer);
  }
}

#endif

/* All the vector code. Each path_*.c file compiles it for one instruction set. */
#ifndef RUMFIT_PASS_PATH_H
#define RUMFIT_PASS_PATH_H

#include "mixing/proposal_fit.h"
#include "pass/evaluate.h"
#include "pass/pass.h"
#include "pass/predict.h"

static size_t lay_workspace(const job *j, char *memory) {
  arena a = {0};
  a.memory = memory;
  lay(&a, j);
  return a.used;
}

static void run_person(task_kind kind, const job *j, workspace *w, int person) {
  if (kind == TASK_CACHE)
    cache_draws(j, w, person);
  else if (kind == TASK_MOMENTS)
    posterior_moments(j, w, person);
  else if (kind == TASK_POSTERIOR)
    posterior_draws(j, w, person);
  else
    for (int c = 0; c < j->model->mixing.n_classes; c++)
      find_proposal(j, w, person, c);
}

static void run_task(task_kind kind, const job *j, void *scratch, int first, int last,
                     double *sums) {
  workspace *w = scratch;
  if (kind == TASK_EVALUATE)
    evaluate_people(j, w, first, last, sums);
  else if (kind == TASK_INTEGRAND)
    integrand_at_points(j, w, first, last);
  else if (kind == TASK_PREDICT)
    (j->model->mixing.simulated ? predict_by_draws : predict_exactly)(j, w, first, last);
  else
    for (int person = first; person < last; person++)
      run_person(kind, j, w, person);
}

#endif

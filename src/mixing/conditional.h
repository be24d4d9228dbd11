/* A person's likelihood given the draws, whether they have one outcome or several. */
#ifndef RUMFIT_MIXING_CONDITIONAL_H
#define RUMFIT_MIXING_CONDITIONAL_H

#include "mixing/coefficients.h"
#include "mixing/joint.h"
#include "mixing/shifts.h"

/* Readies w->at for a person in a class. */
static void conditional_prepare(const job *j, workspace *w, int person, int class_number) {
  const model *m = j->model;
  w->at.slot = shifted_slots(m, w, j->slot + (size_t)class_number * class_slots(m), person);
  if (m->n_outcomes > 0)
    joint_prepare(m, w, person);
  else
    outcome_prepare(m, w, person);
}

/* Sets at->like from at->coef. With `gradient`, also sets the derivatives of its logarithm:
   at->gain by the indices, at->slope by linear utilities, and the tile's kernel_slope. */
INLINE void likelihood_of_coefficients(const model *m, workspace *w, bool gradient) {
  if (m->n_outcomes > 0)
    joint_likelihood(m, w, gradient);
  else
    outcome_likelihood(m, w, gradient);
  if (gradient)
    chain_to_index(m, &w->at);
}

/* The same, from at->z. */
static inline void conditional_likelihood(const model *m, workspace *w, bool gradient) {
  coefficients_from_draws(m, &w->at);
  likelihood_of_coefficients(m, w, gradient);
}

#endif

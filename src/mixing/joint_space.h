/* Scratch space for joint_hessian.h, and the rounds in which it moves the slots. */
#ifndef RUMFIT_MIXING_JOINT_SPACE_H
#define RUMFIT_MIXING_JOINT_SPACE_H

#include "mixing/job.h"
#include "simd/vec.h"

typedef struct {
  int *owner; /* [slots] the outcome that reads it, or n_outcomes for the person's program */
  int *round; /* [slots] in which it is moved */
  int *moved; /* [n_outcomes + 1] each owner's slot in the present round, or -1 */
  int n_rounds;
  block *draws;    /* [blocks of draws][dim + 1] each one's z, then its posterior weight */
  block *score;    /* [slots] at a block of draws */
  vec *sum;        /* [slots] */
  double *by_draw; /* [BLOCK + 1][stride] */
  double *mean, *step, *slot; /* [stride] */
} joint_space;

/* Each round moves one slot of every outcome. The person's program reaches all outcomes, so each of
   its slots has a round to itself. */
static void plan_rounds(const model *m, joint_space *s) {
  const int n = class_slots(m), first_spread = n - m->mixing.n_spreads, program = m->n_outcomes;
  for (int k = 0; k < n; k++)
    s->owner[k] = program;
  for (int o = 0; o < m->n_outcomes; o++) {
    const outcome *own = m->outcomes + o;
    for (int k = 0; k < class_slots(own->model); k++)
      if (k >= own->model->mixing.n_varying || own->step[k] < 0)
        s->owner[own->slot[k]] = o;
  }
  int *count = memset(s->moved, 0, sizeof(int) * (program + 1));
  for (int k = 0; k < n; k++) {
    if (k >= first_spread)
      s->owner[k] = s->owner[m->mixing.spread_coef[k - first_spread]];
    s->round[k] = count[s->owner[k]]++;
    if (s->owner[k] != program && s->round[k] == s->n_rounds)
      s->n_rounds++;
  }
  for (int k = 0; k < n; k++)
    s->round[k] += s->owner[k] == program ? s->n_rounds : 0;
  s->n_rounds += count[program];
}

static void lay_joint(arena *a, const job *j, joint_space *s) {
  const model *m = j->model;
  const size_t n = class_slots(m), stride = layout_of(j).stride;
  TAKE(s->owner, n), TAKE(s->round, n), TAKE(s->moved, (size_t)m->n_outcomes + 1);
  TAKE(s->draws, padded(j->draws.n, BLOCK) / BLOCK * (m->mixing.dim + 1));
  TAKE(s->score, n), TAKE(s->sum, n), TAKE(s->by_draw, (BLOCK + 1) * stride);
  TAKE(s->mean, stride), TAKE(s->step, stride), TAKE(s->slot, stride);
  if (!s->owner)
    return;
  plan_rounds(m, s);
  memset(s->by_draw, 0, sizeof(double) * (BLOCK + 1) * stride);
}

#endif

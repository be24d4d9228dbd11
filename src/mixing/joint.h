/* A person's likelihood of several outcomes given the coefficients: their product, lanes across
   draws. Each outcome has a workspace of its own, but its slopes lie in the joint model's. */
#ifndef RUMFIT_MIXING_JOINT_H
#define RUMFIT_MIXING_JOINT_H

#include "mixing/outcome.h"

static void joint_prepare(const model *m, workspace *w, int person) {
  lanes *at = &w->at;
  at->person = at->first_situation = person;
  at->n_situations = 1;
  at->n_rows = 0;
  at->first_draw = -1;
  for (int o = 0; o < m->n_outcomes; o++) {
    outcome_space *own = w->outcomes + o;
    lanes *part = &own->workspace->at;
    part->slot = gather_slots(m->outcomes + o, at->slot, own);
    outcome_prepare(m->outcomes[o].model, own->workspace, person);
    part->slope = at->slope + at->n_rows;
    if (is_linear(m->outcomes[o].model))
      at->n_rows += part->n_rows;
    own->has_value = own->has_gradient = false;
  }
  blocks_clear(at->slope + at->n_rows, rows_in(m, person) - at->n_rows);
  at->n_rows = rows_in(m, person);
}

static void run_outcome(const outcome *o, workspace *w, outcome_space *own, bool gradient) {
  lanes *part = &own->workspace->at;
  if (o->steady && (gradient ? own->has_gradient : own->has_value))
    return;
  for (int k = 0; k < o->model->mixing.n_varying; k++)
    part->coef[k] = o->step[k] < 0 ? w->at.coef[o->slot[k]] : w->utility.tape_value[o->step[k]];
  part->key = w->at.key;
  part->first_draw = w->at.first_draw;
  outcome_likelihood(o->model, own->workspace, gradient);
  take_logs(part);
  own->has_value = true;
  own->has_gradient = gradient;
}

static void add_outcome_gains(const model *m, const outcome *o, workspace *w, const block *gain) {
  const model *own = o->model;
  for (int k = 0; k < own->mixing.n_varying; k++, gain++) {
    block *to = o->step[k] < 0 ? w->at.gain + o->slot[k] : w->utility.tape_slope + o->step[k];
    BY_VEC(to, to->v[u] + gain->v[u]);
  }
  for (int k = own->utility.n_coefs; k < class_slots(own); k++, gain++) {
    block *to = w->tile.kernel_slope + (o->slot[k] - m->utility.n_coefs);
    BY_VEC(to, to->v[u] + gain->v[u]);
  }
}

/* As outcome_likelihood(). The person's program runs once for all outcomes and situations. */
static void joint_likelihood(const model *m, workspace *w, bool gradient) {
  lanes *at = &w->at;
  if (m->person)
    tape_forward(m->person, &w->utility, 0,
                 &(tape_input){.coef = at->coef, .only_row = at->person});
  if (m->person && gradient)
    tape_clear(m->person, &w->utility, 0, STEPS_ALL);
  at->in_logs = true;
  block_fill(&at->like, 0);
  blocks_clear(at->gain, gradient ? m->mixing.n_varying + m->kernel.n_slots : 0);
  for (int o = 0; o < m->n_outcomes; o++) {
    const lanes *part = &w->outcomes[o].workspace->at;
    if (part->n_situations == 0)
      continue;
    run_outcome(m->outcomes + o, w, w->outcomes + o, gradient);
    BY_VEC(&at->like, at->like.v[u] + part->like.v[u]);
    if (gradient)
      add_outcome_gains(m, m->outcomes + o, w, part->gain);
  }
  if (m->person && gradient)
    tape_sweep(m->person, &w->utility, 0, STEPS_ALL, at->gain);
}

#endif

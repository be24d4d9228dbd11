/* Which model of the curvature the trust region uses, and when it changes to another. */
#ifndef RUMFIT_OPTIM_MODEL_H
#define RUMFIT_OPTIM_MODEL_H

#include "optim/run.h"

typedef struct {
  optim_hessian kind;   /* exact, BHHH or BFGS */
  optim_hessian later;  /* what follows BHHH; the same as `kind` if nothing does */
  bool guessed;         /* the matrix is the identity, not yet resized */
  int n_misled;         /* steps whose gain was far from the promise */
  double rate;          /* the factor by which the next Newton step should cut the gradient */
  double last_gradient; /* relative, before that step */
  double last_gain;     /* predicted for the last accepted step */
} trust_model;

trust_model model_new(const optim_run *run);

/* The derivatives to ask for at the start, and at a trial point that promises this gain. */
int model_first_want(const trust_model *model, const optim_run *run, int n_draws);
int model_want(const trust_model *model, const optim_run *run, double gain);

/* Whether a full Newton step from here had better keep this Hessian than pay for the next. */
bool model_keeps_hessian(const trust_model *model, const optim_run *run);

/* Set the matrix: at the start; after an accepted step, whose two gradients may not be
   `comparable`; and after the current point was evaluated again. */
void model_start(trust_model *model, optim_run *run);
void model_advance(trust_model *model, optim_run *run, double gain, bool comparable);
void model_refresh(trust_model *model, optim_run *run);

/* Takes note of whether a step gained far more, or far less, than the model promised. */
void model_judge(trust_model *model, bool misled);

/* Changes an automatic model to the exact Hessian; false if there is no such change to make. */
bool model_make_exact(trust_model *model, optim_run *run);

/* Whether a stationary current point is a saddle. May change to the exact Hessian to find out. */
bool model_finds_saddle(trust_model *model, optim_run *run);

#endif

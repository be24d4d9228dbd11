#include "optim/model.h"
#include "optim/curvature.h"
#include "optim/dense.h"

#include <math.h>

/* BHHH predicts a gain of n_units R^2 / 2, with R^2 from regressing ones on the scores. Below this
   gain per unit the maximum is near, and BHHH's linear convergence is what holds the run back. */
static const double NEAR = 0.02;

static bool is_near(const optim_run *run, double gain) {
  return gain < NEAR * run->problem->n_units;
}

trust_model model_new(const optim_run *run) {
  const optim_problem *problem = run->problem;
  optim_hessian kind = run->control->hessian, later = kind;
  if (kind == HESSIAN_AUTO || kind == HESSIAN_HYBRID) {
    later = kind == HESSIAN_AUTO && problem->has_hessian ? HESSIAN_EXACT : HESSIAN_BFGS;
    const bool newton_throughout = later == HESSIAN_EXACT && problem->n_draws == 0;
    kind = problem->has_bhhh && !newton_throughout ? HESSIAN_BHHH : later;
  }
  return (trust_model){.kind = kind, .later = later, .last_gain = INFINITY};
}

static int want_for(const optim_run *run, optim_hessian kind) {
  if (kind == HESSIAN_EXACT && run->problem->has_hessian)
    return WANT_GRADIENT | WANT_HESSIAN;
  return kind == HESSIAN_BHHH ? WANT_GRADIENT | WANT_BHHH : WANT_GRADIENT;
}

int model_first_want(const trust_model *model, const optim_run *run, int n_draws) {
  if (model->kind == HESSIAN_BFGS && run->problem->has_bhhh &&
      run->control->first != FIRST_IDENTITY)
    return want_for(run, HESSIAN_BHHH);
  /* A start on all the draws is often a restart near the maximum. */
  const bool restart = n_draws == run->problem->n_draws;
  return want_for(run, model->kind) | (restart ? want_for(run, model->later) : 0);
}

int model_want(const trust_model *model, const optim_run *run, double gain) {
  const bool leaving =
      model->later == HESSIAN_EXACT && (is_near(run, gain) || model->last_gain == 0);
  return want_for(run, leaving ? HESSIAN_EXACT : model->kind);
}

void model_refresh(trust_model *model, optim_run *run) {
  if (run->current->want & WANT_HESSIAN)
    model->kind = HESSIAN_EXACT;
  if (model->kind == HESSIAN_EXACT)
    curvature_exact(run);
  else if (model->kind == HESSIAN_BHHH)
    curvature_first(run, FIRST_BHHH);
}

void model_start(trust_model *model, optim_run *run) {
  if (model->kind == HESSIAN_BFGS) {
    curvature_first(run, run->control->first);
    model->guessed = !(run->current->want & WANT_BHHH);
    return;
  }
  if (model->kind == HESSIAN_BHHH && (run->current->want & WANT_HESSIAN)) {
    curvature_first(run, FIRST_BHHH);
    if (!is_near(run, region_step(&run->region, run->curvature, INFINITY, INFINITY, run->step)))
      return;
  }
  model_refresh(model, run);
}

void model_advance(trust_model *model, optim_run *run, double gain, bool comparable) {
  const bool stalls =
      model->last_gain == 0 || (is_near(run, gain) && gain > 0.05 * model->last_gain);
  model->last_gain = gain;
  model_refresh(model, run);
  if (model->kind == HESSIAN_BHHH && model->later == HESSIAN_BFGS && stalls)
    model->kind = HESSIAN_BFGS;
  if (model->kind == HESSIAN_BFGS && comparable) {
    curvature_bfgs(run, model->guessed);
    model->guessed = false;
  }
}

void model_disappoint(trust_model *model) {
  if (model->last_gain < INFINITY)
    model->last_gain = 0;
}

bool model_make_exact(trust_model *model, optim_run *run) {
  if (run->control->hessian != HESSIAN_AUTO || model->kind == HESSIAN_EXACT)
    return false;
  if (run->problem->has_hessian && !(run->current->want & WANT_HESSIAN) &&
      !run_revisit(run, want_for(run, HESSIAN_EXACT), run->current->n_draws))
    return false;
  model->kind = model->later = HESSIAN_EXACT;
  curvature_exact(run);
  return true;
}

/* The saddle points of likelihoods come from symmetry (a spread of zero, two equal classes), which
   leaves the scores, and so any matrix grown from them, singular. */
static bool is_nearly_singular(optim_run *run) {
  const double floor = 1e-6 * dense_bound(run->n, run->curvature);
  return !dense_factor(run->n, run->curvature, -floor, run->region.ball.factor);
}

bool model_finds_saddle(trust_model *model, optim_run *run) {
  const optim_problem *problem = run->problem;
  if (model->kind != HESSIAN_EXACT &&
      (problem->has_hessian || !problem->has_bhhh || is_nearly_singular(run)))
    model_make_exact(model, run);
  return model->kind == HESSIAN_EXACT && region_is_saddle(&run->region, run->curvature);
}

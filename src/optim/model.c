#include "optim/model.h"
#include "optim/curvature.h"
#include "optim/dense.h"

#include <math.h>

/* BHHH predicts a gain of n_units R^2 / 2, with R^2 from regressing ones on the scores. Below this
   gain per unit the maximum is near, and BHHH's linear convergence is what holds the run back. */
static const double NEAR = 0.02;

/* Without draws Newton's method ends so soon that it pays for a Hessian at every step, unless that
   costs several passes. */
static bool saves_hessians(const optim_problem *problem) {
  return problem->hessian_cost >= (problem->n_draws > 0 ? 2 : 3);
}

static bool is_near(const optim_run *run, double gain) {
  return gain < NEAR * run->problem->n_units;
}

static bool is_discredited(const trust_model *model) {
  return model->n_misled >= 2;
}

/* A first model from the caller is updated by BFGS, unless the user chose a model. */
static bool is_given(const optim_run *run) {
  return run->problem->curvature && run->control->hessian == HESSIAN_AUTO;
}

trust_model model_new(const optim_run *run) {
  const optim_problem *problem = run->problem;
  optim_hessian kind = run->control->hessian, later = kind;
  if (is_given(run)) {
    kind = later = HESSIAN_BFGS;
  } else if (kind == HESSIAN_AUTO || kind == HESSIAN_HYBRID) {
    later = kind == HESSIAN_AUTO && problem->has_hessian ? HESSIAN_EXACT : HESSIAN_BFGS;
    const bool newton_throughout =
        later == HESSIAN_EXACT && problem->n_draws == 0 && !saves_hessians(problem);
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
  if (is_given(run))
    return WANT_GRADIENT;
  if (model->kind == HESSIAN_BFGS && run->problem->has_bhhh &&
      run->control->first != FIRST_IDENTITY)
    return want_for(run, HESSIAN_BHHH);
  /* A start on all the draws is often a restart near the maximum. */
  const bool restart = n_draws > 0 && n_draws == run->problem->n_draws;
  return want_for(run, model->kind) | (restart ? want_for(run, model->later) : 0);
}

int model_want(const trust_model *model, const optim_run *run, double gain) {
  const bool leaving =
      model->later == HESSIAN_EXACT && (is_near(run, gain) || is_discredited(model));
  return want_for(run, leaving ? HESSIAN_EXACT : model->kind);
}

/* Close to the maximum, a Hessian one or two steps old still gains a digit or more at each pass.
   The pass that should be the last brings a new one, which the caller needs for the covariance. */
bool model_keeps_hessian(const trust_model *model, const optim_run *run) {
  const optim_control *control = run->control;
  return control->hessian == HESSIAN_AUTO && control->criterion == CRITERION_RELATIVE &&
         model->kind == HESSIAN_EXACT && saves_hessians(run->problem) && model->rate < 0.2 &&
         model->rate * run->relative_gradient > control->tol;
}

static bool has_old_hessian(const trust_model *model, const optim_run *run) {
  return model->kind == HESSIAN_EXACT && run->problem->has_hessian &&
         !(run->current->want & WANT_HESSIAN);
}

void model_refresh(trust_model *model, optim_run *run) {
  /* In scaled units Newton's method about squares the gradient, times a modest constant. */
  model->rate = 10 * run->relative_gradient;
  model->last_gradient = run->relative_gradient;
  if (run->current->want & WANT_HESSIAN)
    model->kind = HESSIAN_EXACT;
  if (model->kind == HESSIAN_EXACT)
    curvature_exact(run);
  else if (model->kind == HESSIAN_BHHH)
    curvature_first(run, FIRST_BHHH);
}

void model_start(trust_model *model, optim_run *run) {
  if (is_given(run)) {
    dense_copy(square(run->n), run->problem->curvature, run->curvature);
    return;
  }
  if (model->kind == HESSIAN_BFGS) {
    curvature_first(run, run->control->first);
    model->guessed = !(run->current->want & WANT_BHHH);
    return;
  }
  const optim_hessian planned = model->kind;
  model_refresh(model, run);
  /* A Hessian that has been paid for is used, unless its shape shows the maximum to be far. */
  if (model->kind != planned && region_is_saddle(&run->region, run->curvature)) {
    model->kind = planned;
    curvature_first(run, FIRST_BHHH);
  }
}

void model_advance(trust_model *model, optim_run *run, double gain, bool comparable) {
  const bool stalls =
      is_discredited(model) || (is_near(run, gain) && gain > 0.05 * model->last_gain);
  const bool newton = model->kind == HESSIAN_EXACT && run->trial->n_draws == run->current->n_draws;
  const double cut = run->relative_gradient / model->last_gradient;
  model->last_gain = gain;
  if (has_old_hessian(model, run)) {
    model->rate = cut;
    model->last_gradient = run->relative_gradient;
    curvature_bfgs(run, false);
    return;
  }
  model_refresh(model, run);
  if (newton)
    model->rate = cut * cut;
  if (model->kind == HESSIAN_BHHH && model->later == HESSIAN_BFGS && stalls)
    model->kind = HESSIAN_BFGS;
  if (model->kind == HESSIAN_BFGS && comparable) {
    curvature_bfgs(run, model->guessed);
    model->guessed = false;
  }
  /* BFGS needs about n steps to learn a matrix. One that is still going has met a Hessian that
     changes faster than that, and differences are then the cheaper way. */
  if (run->iteration >= 100 + 5 * run->n)
    model_make_exact(model, run);
}

void model_judge(trust_model *model, bool misled) {
  model->n_misled += misled;
  if (misled)
    model->rate = 1;
}

bool model_make_exact(trust_model *model, optim_run *run) {
  if (run->control->hessian != HESSIAN_AUTO ||
      (model->kind == HESSIAN_EXACT && !has_old_hessian(model, run)))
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

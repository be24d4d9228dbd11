/* The trust region: Algorithm 1 of Bastin, Cirillo and Toint (2006), under any schedule of draws.
 */
#include "optim/dense.h"
#include "optim/methods.h"
#include "optim/model.h"
#include "optim/schedule.h"

#include <float.h>
#include <math.h>

/* Ratios of the actual to the promised gain. A full step along a straight line has the ratio 2. */
static const double ACCEPTABLE = 0.01, POOR = 0.25, GOOD = 0.75, TIMID = 1.8;
static const double LARGEST_RADIUS = 1e20;

typedef struct {
  optim_run *run;
  trust_model model;
  schedule schedule;
  double radius;
  double reach; /* how long the first step may be if it is Newton's; later 0 */
  double gain;  /* that the model promises for the step */
  bool stuck;   /* no step on these draws and this model can do better */
} trust;

static double scaled_size(const optim_run *run) {
  for (int i = 0; i < run->n; i++)
    run->work[i] = run->current->theta[i] / run->problem->scale[i];
  return dense_norm(run->n, run->work);
}

static void reset_radius(trust *t) {
  t->radius = fmax(1, 0.1 * scaled_size(t->run));
  t->stuck = false;
}

static bool on_all_draws(const trust *t) {
  return t->run->current->n_draws == t->schedule.full;
}

static bool change_draws(trust *t, int n_draws) {
  if (!run_revisit(t->run, model_want(&t->model, t->run, t->gain), n_draws))
    return false;
  model_refresh(&t->model, t->run);
  return true;
}

static double gain_ratio(const trust *t) {
  return t->gain > 0 ? (t->run->trial->value - t->run->current->value) / t->gain : -INFINITY;
}

/* Algorithm 4: a step may seem to fail only because its two ends have different draws. */
static double revised_ratio(trust *t, int want) {
  optim_run *run = t->run;
  const int n_draws = run->current->n_draws;
  const int matching = schedule_matching_bias(&t->schedule, run->current, t->gain);
  if (run->trial->n_draws < matching && matching < n_draws) {
    run_evaluate(run, run->trial, want, matching);
    if (gain_ratio(t) >= ACCEPTABLE)
      return gain_ratio(t);
  }
  if (run->trial->n_draws < n_draws)
    run_evaluate(run, run->trial, want, n_draws);
  else if (change_draws(t, run->trial->n_draws))
    t->gain = region_gain(&run->region, run->curvature, run->step);
  return gain_ratio(t);
}

/* Where rounding hides the gain, the gradient still tells whether the step helped. */
static bool flattens_gradient(optim_run *run) {
  const double before = dense_norm(run->n, run->region.ascent);
  region_centre(&run->region, run->trial->theta, run->trial->gradient);
  const double after = dense_norm(run->n, run->region.ascent);
  run_centre(run);
  return after < 0.9 * before;
}

/* Evaluates the step, and returns the ratio of the actual to the promised gain. */
static double try_step(trust *t, bool interior) {
  optim_run *run = t->run;
  const int n_draws = schedule_candidate(&t->schedule, run->current, t->gain, interior);
  const bool plain =
      interior && n_draws == run->current->n_draws && model_keeps_hessian(&t->model, run);
  const int want = plain ? WANT_GRADIENT : model_want(&t->model, run, t->gain);
  if (!run_try(run, 1, want, n_draws))
    return -INFINITY;
  if (n_draws != run->current->n_draws) {
    /* The ladder climbs only a few times, and on short steps: these need no test. */
    if (t->schedule.kind == SCHEDULE_LADDER)
      return 1;
    return gain_ratio(t) < ACCEPTABLE ? revised_ratio(t, want) : gain_ratio(t);
  }
  const double rounding = run_rounding(run);
  if (t->gain > rounding || run->trial->value < run->current->value - rounding)
    return gain_ratio(t);
  t->stuck = !flattens_gradient(run);
  return t->stuck ? 0 : 1;
}

static void update_radius(trust *t, double ratio, double length) {
  const bool as_published = t->run->control->method != METHOD_AUTO;
  if (ratio >= GOOD)
    t->radius = fmin(LARGEST_RADIUS, fmax(t->radius, 2 * length));
  else if (ratio < ACCEPTABLE) /* of the step, or else the same point could be tried again */
    t->radius = (as_published || ratio > -1 ? 0.5 : 0.25) * length;
  else if (as_published)
    t->radius = fmax(t->radius, length) / 2;
  else
    t->radius = ratio < POOR ? length / 2 : fmax(t->radius, length);
}

/* One iteration; false if the model offers no step to try. */
static bool iterate(trust *t) {
  optim_run *run = t->run;
  const int previous_draws = run->current->n_draws;
  t->gain = region_step(&run->region, run->curvature, t->radius, t->reach, run->step);
  t->reach = 0;
  const double length = dense_norm(run->n, run->step);
  if (!(t->gain > 0) || length <= DBL_EPSILON * fmax(scaled_size(run), 1e-3))
    return false;
  const bool interior = length < 0.9 * t->radius;
  const double ratio = try_step(t, interior);
  const bool success = ratio >= ACCEPTABLE;
  update_radius(t, ratio, length);
  model_judge(&t->model, ratio < POOR || (interior && ratio > TIMID));
  if (success) {
    /* Over a tiny step, a change of draws makes most of the change in the gradient. */
    const bool comparable =
        run->trial->n_draws == run->current->n_draws ||
        t->gain > 0.1 * fmax(schedule_error(run->current), schedule_error(run->trial));
    run_accept(run);
    model_advance(&t->model, run, t->gain, comparable);
  }
  schedule_record(&t->schedule, run->current, previous_draws, success);
  run->iteration++;
  run_report(run, success);
  return true;
}

static bool raise_draws(trust *t) {
  optim_run *run = t->run;
  const int previous_draws = run->current->n_draws;
  t->gain = 0;
  if (!change_draws(t, schedule_raise(&t->schedule, previous_draws)))
    return false;
  schedule_record(&t->schedule, run->current, previous_draws, false);
  reset_radius(t);
  run->iteration++;
  run_report(run, false);
  return true;
}

/* The paper's test (A.1): the relative gradient is under a tenth of the error per observation.
   The paper's gradient is relative to the value even where that exceeds the observations. */
static bool is_within_noise(const optim_run *run) {
  const double n_obs = run->problem->n_obs, size = fmax(fabs(run->current->value) / n_obs, 1);
  const double error = size * schedule_error(run->current) / n_obs;
  return run->control->method != METHOD_AUTO && run->control->criterion == CRITERION_RELATIVE &&
         run->relative_gradient <= fmin(0.1 * error, 1e-3);
}

static bool start(trust *t) {
  optim_run *run = t->run;
  const int first = schedule_first(&t->schedule), full = t->schedule.full;
  if (!run_evaluate(run, run->current, model_first_want(&t->model, run, first), first) &&
      (first == full ||
       !run_evaluate(run, run->current, model_first_want(&t->model, run, full), full)))
    return false;
  run_centre(run);
  model_start(&t->model, run);
  reset_radius(t);
  t->reach = t->model.kind == HESSIAN_EXACT && full == 0 ? 100 * t->radius : 0;
  schedule_record(&t->schedule, run->current, 0, false);
  run_report(run, false);
  return true;
}

static optim_status climb(trust *t) {
  optim_run *run = t->run;
  for (;;) {
    const bool met = run_meets_criterion(run);
    if (on_all_draws(t)) {
      if ((met || is_within_noise(run)) && (t->stuck || !model_finds_saddle(&t->model, run)))
        return met ? STATUS_CONVERGED : STATUS_WITHIN_NOISE;
      if (t->stuck) {
        const optim_status verdict = run_stalled(run);
        if (verdict == STATUS_ROUNDING || !model_make_exact(&t->model, run))
          return verdict;
        reset_radius(t);
      }
    }
    if (run->iteration >= run->control->max_iter)
      return STATUS_ITERATIONS;
    if (!on_all_draws(t) && (t->stuck || (met && !model_finds_saddle(&t->model, run)))) {
      if (!raise_draws(t))
        return STATUS_STALLED;
    } else if (!iterate(t)) {
      t->stuck = true;
    }
  }
}

optim_status trust_maximize(optim_run *run, optim_hessian *hessian) {
  trust t = {.run = run,
             .model = model_new(run),
             .schedule = schedule_new(run->problem, run->control->method)};
  const optim_status status = start(&t) ? climb(&t) : STATUS_BAD_START;
  *hessian = t.model.kind;
  return status;
}

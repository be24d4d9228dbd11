/* Passes over the data. Each takes the list of new_engine(), the slots, and the list of
   draw_plan(). Scratch memory is R's, so an interrupt leaks nothing. */
#include "bridge/ffi.h"
#include "bridge/ffi_draws.h"
#include "bridge/ffi_model.h"
#include "bridge/host.h"

#include <math.h>
#include <string.h>

typedef struct {
  task_kind kind;
  job *job, *past;
  int n_people;
  field engine;
  point_spec spec, past_spec;
  point_set *points, *past_points;
  const double *sums;
} pass;

static job job_from(const model *m, field slots, field plan) {
  job j = {.model = m, .slot = as_doubles(slots, all_slots(m))};
  j.draws.n_groups = 1;
  if (point_dim(m) < 0)
    return j;
  const point_spec spec = point_spec_from(member(plan, "points"));
  require(member(plan, "points"), spec.dim == point_dim(m));
  const R_xlen_t units = (R_xlen_t)m->sets.n_people * m->mixing.n_classes;
  j.draws = (draw_plan){
      .n = as_int(member(plan, "n"), 1, spec.n),
      .n_inner = optional_int(member(plan, "inner"), 1, MOST_INNER_DRAWS, INNER_DRAWS),
      .seed = spec.seed,
      .replicate = as_int(member(plan, "replicate"), 0, INT_MAX),
      .independent = points_are_independent(spec.method),
      .n_groups = as_int(member(plan, "n_groups"), 1, MOST_GROUPS),
      .proposal = optional_doubles(member(plan, "proposal"), units * (R_xlen_t)proposal_size(m))};
  const field cache = member(plan, "cache");
  const R_xlen_t per_person = (R_xlen_t)cached_size(&j) * m->mixing.n_classes;
  j.draws.n_cached = (int)(Rf_xlength(cache.value) / per_person);
  j.draws.cache = as_doubles(cache, j.draws.n_cached * per_person);
  return j;
}

static point_set *open_points(job *j, const point_spec *spec) {
  point_set *points = points_new(spec);
  if (!points)
    bridge_abort("There is not enough memory for the points.");
  j->draws.points = points;
  return points;
}

static SEXP run_pass(void *data) {
  pass *p = data;
  if (point_dim(p->job->model) >= 0) {
    p->points = open_points(p->job, &p->spec);
    if (p->past)
      p->past_points = open_points(p->past, &p->past_spec);
  }
  const host h = host_from(p->engine);
  p->sums = job_run(p->kind, p->job, p->n_people, &h);
  return R_NilValue;
}

static void close_points(void *data) {
  const pass *p = data;
  points_free(p->points);
  points_free(p->past_points);
}

static pass pass_of(task_kind kind, job *j, SEXP engine, SEXP plan) {
  pass p = {
      .kind = kind, .job = j, .n_people = j->model->sets.n_people, .engine = ARGUMENT(engine)};
  if (point_dim(j->model) >= 0)
    p.spec = point_spec_from(member(ARGUMENT(plan), "points"));
  if (!j->model->mixing.simulated && kind != TASK_EVALUATE && kind != TASK_PREDICT)
    bridge_abort("The model has no random coefficients.");
  return p;
}

static const double *run(pass p) {
  R_ExecWithCleanup(run_pass, &p, close_points, &p);
  return p.sums;
}

static void add_symmetric(SEXP list, int i, const double *lower, size_t stride, int n) {
  double *to = add_zeros(list, i, n, n);
  for (size_t k = 0; k < (size_t)n; k++)
    for (size_t l = 0; l <= k; l++)
      to[k * n + l] = to[l * n + k] = lower[k * stride + l];
}

static bool wants(SEXP want, const char *what) {
  for (int i = 0; i < length_of(ARGUMENT(want)); i++)
    if (strcmp(string_at(ARGUMENT(want), i), what) == 0)
      return true;
  return false;
}

SEXP ffi_evaluate(SEXP engine, SEXP slots, SEXP plan, SEXP want) {
  const model m = model_from(ARGUMENT(engine));
  const int n_slots = all_slots(&m), n_people = m.sets.n_people;
  job j = job_from(&m, ARGUMENT(slots), ARGUMENT(plan));
  if (m.mixing.simulated)
    j.sampled = optional_ints(member(ARGUMENT(plan), "sampled"), n_people, 0, 1);
  j.thinning = optional_int(member(ARGUMENT(engine), "thinning"), 1, INT_MAX, 1);
  j.hessian = wants(want, "hessian");
  j.outer = wants(want, "meat") ? OUTER_MEAT : wants(want, "bhhh") ? OUTER_BHHH : OUTER_NONE;
  j.gradient = j.hessian || j.outer || wants(want, "gradient") || wants(want, "scores");
  if (j.hessian && (!has_own_hessian(&m) || j.draws.n_groups > 1))
    bridge_abort("This model has no analytic Hessian.");

  const char *names[] = {
      "value",           "variance", "gradient", j.outer == OUTER_MEAT ? "meat" : "bhhh",
      "hessian",         "loglik",   "scores",   "posterior",
      "weight_variance", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  if (wants(want, "loglik"))
    j.loglik = add_zeros(result, 5, n_people, -1);
  if (wants(want, "weight_variance"))
    j.variance = add_zeros(result, 8, n_people, -1);
  if (wants(want, "scores"))
    j.score = add_zeros(result, 6, n_people, n_slots);
  if (wants(want, "posterior"))
    j.posterior = add_zeros(result, 7, n_people, m.mixing.n_classes);
  const double *sums = run(pass_of(TASK_EVALUATE, &j, engine, plan));
  const sums_layout layout = layout_of(&j);
  *add_zeros(result, 0, 1, -1) = sums[SUM_VALUE];
  *add_zeros(result, 1, 1, -1) = sums[SUM_VARIANCE];
  double *gradient = j.gradient ? add_zeros(result, 2, n_slots, -1) : NULL;
  for (int k = 0; gradient && k < n_slots; k++)
    gradient[k] = sums[layout.gradient + k];
  if (j.outer != OUTER_NONE)
    add_symmetric(result, 3, sums + layout.outer, layout.stride, n_slots);
  if (j.hessian)
    add_symmetric(result, 4, sums + layout.hessian, layout.stride, n_slots);
  UNPROTECT(1);
  return result;
}

/* Runs a task that fills a column of `size` numbers for each of the pass's people. */
static SEXP fill_columns(pass p, size_t size) {
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, (int)size, p.n_people));
  p.job->out = REAL(out);
  if (p.kind == TASK_MOMENTS)
    memset(p.job->out, 0, sizeof(double) * size * p.n_people);
  run(p);
  UNPROTECT(1);
  return out;
}

SEXP ffi_proposals(SEXP engine, SEXP slots, SEXP plan, SEXP settings) {
  const model m = model_from(ARGUMENT(engine));
  job j = job_from(&m, ARGUMENT(slots), ARGUMENT(plan));
  const field list = ARGUMENT(settings);
  const centring how = {as_double(member(list, "threshold")), as_flag(member(list, "moving")),
                        as_flag(member(list, "mixture"))};
  j.centring = &how;
  return fill_columns(pass_of(TASK_CENTRE, &j, engine, plan),
                      proposal_size(&m) * m.mixing.n_classes);
}

/* The draws of as many people as fit in `bytes`. */
SEXP ffi_cache_draws(SEXP engine, SEXP slots, SEXP plan, SEXP bytes) {
  const model m = model_from(ARGUMENT(engine));
  job j = job_from(&m, ARGUMENT(slots), ARGUMENT(plan));
  const size_t size = cached_size(&j) * m.mixing.n_classes;
  j.draws.proposal = NULL;
  if (m.mixing.n_tilts > 0)
    return R_NilValue;
  pass p = pass_of(TASK_CACHE, &j, engine, plan);
  p.n_people =
      (int)fmin(p.n_people, fmax(0, as_double(ARGUMENT(bytes))) / (double)(sizeof(double) * size));
  return p.n_people == 0 ? R_NilValue : fill_columns(p, size);
}

static int class_from(const model *m, field class_number) {
  return as_int(class_number, 0, m->mixing.n_classes - 1);
}

SEXP ffi_moments(SEXP engine, SEXP slots, SEXP plan, SEXP class_number) {
  const model m = model_from(ARGUMENT(engine));
  job j = job_from(&m, ARGUMENT(slots), ARGUMENT(plan));
  j.class_number = class_from(&m, ARGUMENT(class_number));
  return fill_columns(pass_of(TASK_MOMENTS, &j, engine, plan), 2 * (size_t)m.mixing.n_varying);
}

SEXP ffi_integrand(SEXP engine, SEXP slots, SEXP plan, SEXP class_number) {
  const model m = model_from(ARGUMENT(engine));
  job j = job_from(&m, ARGUMENT(slots), ARGUMENT(plan));
  j.class_number = class_from(&m, ARGUMENT(class_number));
  j.uniform = as_doubles(member(ARGUMENT(plan), "uniform"), (R_xlen_t)j.draws.n * m.mixing.dim);
  return fill_columns(pass_of(TASK_INTEGRAND, &j, engine, plan), j.draws.n);
}

/* `request` has `class`, and `loading`: a matrix with a row for each of a person's draws. */
SEXP ffi_posterior_draws(SEXP engine, SEXP slots, SEXP plan, SEXP request) {
  const model m = model_from(ARGUMENT(engine));
  job j = job_from(&m, ARGUMENT(slots), ARGUMENT(plan));
  const field loading = member(ARGUMENT(request), "loading");
  j.class_number = class_from(&m, member(ARGUMENT(request), "class"));
  j.n_sums = m.mixing.dim > 0 ? length_of(loading) / m.mixing.dim : 0;
  j.loading = as_doubles(loading, (R_xlen_t)j.n_sums * m.mixing.dim);
  require(loading, (j.n_sums + 1.0) * j.draws.n < INT_MAX);
  return fill_columns(pass_of(TASK_POSTERIOR, &j, engine, plan),
                      (j.n_sums + (size_t)1) * j.draws.n);
}

/* Reads `own` and `pool`, if `list` has them. Returns the number of people or pools. */
static int read_given_draws(field list, const job *j, job *past) {
  const field own = member(list, "own"), pool = member(list, "pool");
  if (!is_present(own))
    return past->model->sets.n_people;
  const field draws = item(member(own, "draws"), j->class_number);
  past->n_given = as_int(member(own, "n"), 1, j->money ? j->draws.n : INT_MAX);
  const R_xlen_t size = (R_xlen_t)past->n_given * (j->model->mixing.dim + 1);
  const int n_people = size > 0 ? (int)(length_of(draws) / size) : 0;
  past->given_draws = as_doubles(draws, size * n_people);
  if (!is_present(pool))
    return n_people;
  const int n = length_of(member(pool, "member")), n_pools = length_of(member(pool, "first")) - 1;
  past->member = as_ints(member(pool, "member"), n, 0, n_people - 1);
  past->first_member = as_offsets(member(pool, "first"), n_pools, n);
  past->member_weight = as_doubles(item(member(pool, "weight"), j->class_number), n);
  return n_pools;
}

/* `request` has `class`, `first_choice` and `own_draws`; and perhaps `money`, a list of value and
   kind, and `past`, a list of engine, slots, plan and person. */
SEXP ffi_predict(SEXP engine, SEXP slots, SEXP plan, SEXP request) {
  const model m = model_from(ARGUMENT(engine));
  job j = job_from(&m, ARGUMENT(slots), ARGUMENT(plan)), past_job;
  j.class_number = class_from(&m, member(ARGUMENT(request), "class"));
  const field money = member(ARGUMENT(request), "money");
  if (is_present(money) && m.mixing.simulated && j.draws.n > 0) {
    const int n_kinds = length_of(member(money, "value")) / j.draws.n;
    j.money = as_doubles(member(money, "value"), (R_xlen_t)n_kinds * j.draws.n);
    j.money_kind = as_ints(member(money, "kind"), m.sets.n_situations, 0, n_kinds - 1);
  }
  j.first_choice = as_flag(member(ARGUMENT(request), "first_choice"));
  j.own_draws = as_flag(member(ARGUMENT(request), "own_draws"));
  pass p = pass_of(TASK_PREDICT, &j, engine, plan);
  const field past = member(ARGUMENT(request), "past");
  model past_model;
  if (is_present(past) && m.mixing.simulated) {
    past_model = model_from(member(past, "engine"));
    require(past, past_model.mixing.simulated && past_model.mixing.dim == m.mixing.dim &&
                      past_model.mixing.n_classes == m.mixing.n_classes);
    past_job = job_from(&past_model, member(past, "slots"), member(past, "plan"));
    require(past, !j.money || past_job.draws.n == j.draws.n);
    const int n_known = read_given_draws(past, &j, &past_job);
    j.past = p.past = &past_job;
    j.past_person = as_ints(member(past, "person"), m.sets.n_people, -1, n_known - 1);
    p.past_spec = point_spec_from(member(member(past, "plan"), "points"));
  }
  const char *names[] = {"probability", "utility", "logsum", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  j.probability = add_zeros(result, 0, m.sets.first_row[m.sets.n_situations], -1);
  j.utility = add_zeros(result, 1, m.sets.first_row[m.sets.n_situations], -1);
  j.logsum = add_zeros(result, 2, m.sets.n_situations, -1);
  run(p);
  UNPROTECT(1);
  return result;
}

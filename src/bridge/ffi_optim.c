/* The optimisers, on an objective made of R closures. All memory is from R_alloc(), so an error or
   an interrupt inside a closure leaks nothing. */
#include "bridge/ffi.h"
#include "bridge/kinds.h"
#include "optim/optim.h"

#include <string.h>

typedef struct {
  int n;
  SEXP evaluate, report;
  SEXP names;   /* of the parameters */
  SEXP results; /* what `evaluate` last returned for each of the optimiser's points */
  bool keep_hessians;
} closures;

static void *allocate(size_t count, size_t size) {
  return R_alloc(count + 1, (int)size);
}

static SEXP new_doubles(const double *values, R_xlen_t length) {
  SEXP vector = Rf_allocVector(REALSXP, length);
  if (length > 0)
    memcpy(REAL(vector), values, (size_t)length * sizeof *values);
  return vector;
}

static SEXP new_parameters(const closures *r, const double *theta) {
  SEXP vector = PROTECT(new_doubles(theta, r->n));
  Rf_setAttrib(vector, R_NamesSymbol, r->names);
  UNPROTECT(1);
  return vector;
}

static void read_derivative(SEXP result, const char *name, R_xlen_t length, double *to) {
  const double *values = optional_doubles(member(ARGUMENT(result), name), length);
  if (!values)
    bridge_abort("The objective did not return a derivative that was asked for.");
  memcpy(to, values, (size_t)length * sizeof *to);
}

static double figure_in(SEXP result, const char *name) {
  const field figure = member(ARGUMENT(result), name);
  return is_present(figure) ? as_double(figure) : NA_REAL;
}

static SEXP derivative_names(int want) {
  const int flags[] = {WANT_GRADIENT, WANT_HESSIAN, WANT_BHHH};
  const char *names[] = {"gradient", "hessian", "bhhh"};
  SEXP wanted = PROTECT(Rf_allocVector(STRSXP, __builtin_popcount(want)));
  for (int i = 0, n = 0; i < 3; i++)
    if (want & flags[i])
      SET_STRING_ELT(wanted, n++, Rf_mkChar(names[i]));
  UNPROTECT(1);
  return wanted;
}

static void evaluate(void *context, optim_point *point) {
  const closures *r = context;
  R_CheckUserInterrupt();
  SEXP theta = PROTECT(new_parameters(r, point->theta));
  SEXP want = PROTECT(derivative_names(point->want));
  SEXP n_draws = PROTECT(Rf_ScalarInteger(point->n_draws));
  SEXP call = PROTECT(Rf_lang4(r->evaluate, theta, want, n_draws));
  SEXP result = Rf_eval(call, R_BaseEnv);
  SET_VECTOR_ELT(r->results, point->slot, result);
  UNPROTECT(4);
  point->value = figure_in(result, "value");
  point->variance = figure_in(result, "variance");
  if (!R_FINITE(point->value) || r->n == 0)
    return;
  if (point->want & WANT_GRADIENT)
    read_derivative(result, "gradient", r->n, point->gradient);
  if (point->want & WANT_HESSIAN)
    read_derivative(result, "hessian", (R_xlen_t)r->n * r->n, point->hessian);
  if (point->want & WANT_BHHH)
    read_derivative(result, "bhhh", (R_xlen_t)r->n * r->n, point->bhhh);
}

static void report(void *context, const optim_iterate *iterate) {
  const closures *r = context;
  const optim_point *point = iterate->point;
  const double figures[] = {figure_in(VECTOR_ELT(r->results, point->slot), "value"),
                            iterate->relative_gradient, point->n_draws, iterate->step};
  SEXP theta = PROTECT(new_parameters(r, point->theta));
  SEXP row = PROTECT(new_doubles(figures, sizeof figures / sizeof *figures));
  SEXP curvature = PROTECT(r->keep_hessians && iterate->curvature
                               ? new_doubles(iterate->curvature, (R_xlen_t)r->n * r->n)
                               : R_NilValue);
  SEXP call = PROTECT(Rf_lang4(r->report, theta, row, curvature));
  Rf_eval(call, R_BaseEnv);
  UNPROTECT(4);
}

static optim_problem problem_from(field list, closures *r) {
  const int n = r->n, n_rows = length_of(member(list, "limits"));
  return (optim_problem){
      .n = n,
      .n_obs = as_double(member(list, "n_obs")),
      .n_units = as_double(member(list, "n_units")),
      .has_hessian = !ISNAN(as_double(member(list, "hessian_cost"))),
      .hessian_cost = as_double(member(list, "hessian_cost")),
      .has_bhhh = as_flag(member(list, "has_bhhh")),
      .n_draws = as_int(member(list, "n_draws"), 0, INT_MAX),
      .draw_step = (optim_draw_step)kind_named(&draw_step_kinds, member(list, "draw_step")),
      .curvature = optional_doubles(member(list, "curvature"), (R_xlen_t)n * n),
      .scale = as_doubles(member(list, "scale"), n),
      .n_rows = n_rows,
      .normals = as_doubles(member(list, "normals"), (R_xlen_t)n * n_rows),
      .limits = as_doubles(member(list, "limits"), n_rows),
      .equality = as_ints(member(list, "equality"), n_rows, 0, 1),
      .lower = as_doubles(member(list, "lower"), n),
      .upper = as_doubles(member(list, "upper"), n),
      .context = r,
      .evaluate = evaluate,
      .report = report,
      .allocate = allocate};
}

static optim_control control_from(field list) {
  const double *interval = as_doubles(member(list, "interval"), 2);
  return (optim_control){
      .method = (optim_method)kind_named(&method_kinds, member(list, "method")),
      .hessian = (optim_hessian)kind_named(&hessian_kinds, member(list, "hessian")),
      .search = (optim_search)kind_named(&search_kinds, member(list, "search")),
      .first = (optim_first)kind_named(&first_kinds, member(list, "first")),
      .criterion = (optim_criterion)kind_named(&criterion_kinds, member(list, "criterion")),
      .fixed_step = as_double(member(list, "fixed_step")),
      .interval = {interval[0], interval[1]},
      .tol = as_double(member(list, "tol")),
      .max_iter = as_int(member(list, "max_iter"), 0, INT_MAX)};
}

SEXP ffi_maximize(SEXP problem_list, SEXP control_list, SEXP start) {
  closures r = {.n = length_of(ARGUMENT(start)),
                .evaluate = member(ARGUMENT(problem_list), "evaluate").value,
                .report = member(ARGUMENT(problem_list), "report").value,
                .keep_hessians = as_flag(member(ARGUMENT(control_list), "keep_hessians"))};
  r.names = PROTECT(Rf_getAttrib(start, R_NamesSymbol));
  r.results = PROTECT(Rf_allocVector(VECSXP, OPTIM_SLOTS));
  const optim_problem problem = problem_from(ARGUMENT(problem_list), &r);
  const optim_control control = control_from(ARGUMENT(control_list));
  const optim_result result = optim_maximize(&problem, &control, as_doubles(ARGUMENT(start), r.n));

  const char *fields[] = {"status", "hessian", "par", "last", "curvature", ""};
  SEXP answer = PROTECT(Rf_mkNamed(VECSXP, fields));
  SET_VECTOR_ELT(answer, 0, Rf_mkString(status_kinds.name[result.status]));
  SET_VECTOR_ELT(answer, 1, Rf_mkString(hessian_kinds.name[result.hessian]));
  SET_VECTOR_ELT(answer, 2, new_parameters(&r, result.point->theta));
  SET_VECTOR_ELT(answer, 3, VECTOR_ELT(r.results, result.point->slot));
  if (result.curvature)
    SET_VECTOR_ELT(answer, 4, new_doubles(result.curvature, (R_xlen_t)r.n * r.n));
  UNPROTECT(3);
  return answer;
}

/* The optimisers, on an objective made of R closures. All memory is from R_alloc(), so an error or
   an interrupt inside a closure leaks nothing. */
#include "bridge/ffi.h"
#include "bridge/kinds.h"
#include "bridge/sexp.h"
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
  const double *values = list_doubles(result, name, length);
  if (!values)
    bridge_abort("The objective did not return a derivative that was asked for.");
  else
    memcpy(to, values, (size_t)length * sizeof *to);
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
  point->value = list_double(result, "value");
  point->variance = list_double(result, "variance");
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
  const double figures[] = {list_double(VECTOR_ELT(r->results, point->slot), "value"),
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

static optim_problem problem_from(SEXP list, closures *r) {
  const int n = r->n, n_rows = Rf_length(list_get(list, "limits"));
  return (optim_problem){
      .n = n,
      .n_obs = list_double(list, "n_obs"),
      .n_units = list_double(list, "n_units"),
      .has_hessian = !ISNAN(list_double(list, "hessian_cost")),
      .hessian_cost = list_double(list, "hessian_cost"),
      .has_bhhh = list_int(list, "has_bhhh") == 1,
      .n_draws = list_int(list, "n_draws"),
      .draw_step = (optim_draw_step)kind_named(&draw_step_kinds, list_string(list, "draw_step")),
      .scale = list_doubles(list, "scale", n),
      .n_rows = n_rows,
      .normals = list_doubles(list, "normals", (R_xlen_t)n * n_rows),
      .limits = list_doubles(list, "limits", n_rows),
      .equality = list_ints(list, "equality", n_rows),
      .lower = list_doubles(list, "lower", n),
      .upper = list_doubles(list, "upper", n),
      .context = r,
      .evaluate = evaluate,
      .report = report,
      .allocate = allocate};
}

static optim_control control_from(SEXP list) {
  const double *interval = list_doubles(list, "interval", 2);
  return (optim_control){
      .method = (optim_method)kind_named(&method_kinds, list_string(list, "method")),
      .hessian = (optim_hessian)kind_named(&hessian_kinds, list_string(list, "hessian")),
      .search = (optim_search)kind_named(&search_kinds, list_string(list, "search")),
      .first = (optim_first)kind_named(&first_kinds, list_string(list, "first")),
      .criterion = (optim_criterion)kind_named(&criterion_kinds, list_string(list, "criterion")),
      .fixed_step = list_double(list, "fixed_step"),
      .interval = {interval[0], interval[1]},
      .tol = list_double(list, "tol"),
      .max_iter = list_int(list, "max_iter")};
}

SEXP ffi_maximize(SEXP problem_list, SEXP control_list, SEXP start) {
  closures r = {.n = Rf_length(start),
                .evaluate = list_get(problem_list, "evaluate"),
                .report = list_get(problem_list, "report"),
                .keep_hessians = list_int(control_list, "keep_hessians") == 1};
  r.names = PROTECT(Rf_getAttrib(start, R_NamesSymbol));
  r.results = PROTECT(Rf_allocVector(VECSXP, OPTIM_SLOTS));
  const optim_problem problem = problem_from(problem_list, &r);
  const optim_control control = control_from(control_list);
  const optim_result result = optim_maximize(&problem, &control, REAL(start));

  const char *fields[] = {"status", "hessian", "par", "last", ""};
  SEXP answer = PROTECT(Rf_mkNamed(VECSXP, fields));
  SET_VECTOR_ELT(answer, 0, Rf_mkString(status_kinds.name[result.status]));
  SET_VECTOR_ELT(answer, 1, Rf_mkString(hessian_kinds.name[result.hessian]));
  SET_VECTOR_ELT(answer, 2, new_parameters(&r, result.point->theta));
  SET_VECTOR_ELT(answer, 3, VECTOR_ELT(r.results, result.point->slot));
  UNPROTECT(3);
  return answer;
}

#include "bridge/kinds.h"

#include "bridge/ffi.h"
#include "draws/points.h"
#include "kernel/facts.h"
#include "optim/optim.h"
#include "sampling/protocol.h"
#include "simd/cpu.h"

#include <stdio.h>
#include <string.h>

#define KINDS(kind, ...)                                                                           \
  static const char *const kind##_names[] = {__VA_ARGS__};                                         \
  const kind_table kind##_kinds = {#kind, kind##_names, sizeof kind##_names / sizeof(char *)}

KINDS(link, [LINK_IDENTITY] = "identity", [LINK_EXP] = "exp", [LINK_NEGATIVE_EXP] = "negative_exp",
      [LINK_CENSORED] = "censored");
KINDS(shape, [SHAPE_NORMAL] = "normal", [SHAPE_UNIFORM] = "uniform",
      [SHAPE_TRIANGULAR] = "triangular");
KINDS(
    operation, [OP_CONSTANT] = "number", [OP_DATA] = "data", [OP_COEF] = "coef",
    [OP_DRAW] = "situation_draw", [OP_NEGATE] = "negate", [OP_EXP] = "exp", [OP_EXPM1] = "expm1",
    [OP_LOG] = "log", [OP_LOG1P] = "log1p", [OP_SQRT] = "sqrt", [OP_ABS] = "abs", [OP_SIN] = "sin",
    [OP_COS] = "cos", [OP_ATAN] = "atan", [OP_TANH] = "tanh", [OP_PNORM] = "pnorm", [OP_ADD] = "+",
    [OP_SUBTRACT] = "-", [OP_MULTIPLY] = "*", [OP_DIVIDE] = "/", [OP_POWER] = "^",
    [OP_MIN] = "pmin", [OP_MAX] = "pmax", [OP_LESS] = "<", [OP_EQUAL] = "==", [OP_WHEN] = "ifelse");
KINDS(path, [SIMD_BASELINE] = "baseline", [SIMD_AVX2] = "avx2", [SIMD_AVX512] = "avx512");
KINDS(sampling, [SAMPLE_INDEPENDENT] = "independent", [SAMPLE_REPLACEMENT] = "replacement",
      [SAMPLE_WITHOUT_REPLACEMENT] = "without_replacement", [SAMPLE_STRATIFIED] = "stratified",
      [SAMPLE_UNIFORM] = "uniform");
KINDS(method, [METHOD_AUTO] = "auto", [METHOD_BTRDA] = "btrda", [METHOD_BTR] = "btr",
      [METHOD_NEWTON] = "newton", [METHOD_BHHH] = "bhhh", [METHOD_BHHH2] = "bhhh2",
      [METHOD_STEEPEST] = "steepest", [METHOD_BFGS] = "bfgs", [METHOD_DFP] = "dfp");
KINDS(hessian, [HESSIAN_AUTO] = "auto", [HESSIAN_EXACT] = "exact", [HESSIAN_BHHH] = "bhhh",
      [HESSIAN_BFGS] = "bfgs", [HESSIAN_HYBRID] = "hybrid");
KINDS(search, [SEARCH_WOLFE] = "wolfe", [SEARCH_GOLDEN] = "golden", [SEARCH_FIXED] = "fixed");
KINDS(first, [FIRST_BHHH] = "bhhh", [FIRST_BHHH2] = "bhhh2", [FIRST_IDENTITY] = "identity");
KINDS(criterion, [CRITERION_RELATIVE] = "relative_gradient", [CRITERION_STEP] = "step",
      [CRITERION_SCALED] = "scaled_gradient");
KINDS(draw_step, [DRAWS_NONE] = "none", [DRAWS_ANY] = "any", [DRAWS_DOUBLING] = "doubling");
KINDS(status, [STATUS_CONVERGED] = "converged", [STATUS_WITHIN_NOISE] = "within_noise",
      [STATUS_ROUNDING] = "rounding", [STATUS_ITERATIONS] = "iterations",
      [STATUS_STALLED] = "stalled", [STATUS_DIVERGED] = "diverged",
      [STATUS_BAD_START] = "bad_start", [STATUS_INFEASIBLE] = "infeasible");

static _Noreturn void unknown(const char *what, const char *name) {
  char message[160];
  snprintf(message, sizeof message, "This version of rumfit has no %s called \"%.60s\".", what,
           name);
  bridge_abort(message);
}

static int position_in(const kind_table *table, const char *name) {
  for (int kind = 0; kind < table->n; kind++)
    if (strcmp(table->name[kind], name) == 0)
      return kind;
  unknown(table->what, name);
}

int kind_named(const kind_table *table, field name) {
  return position_in(table, as_string(name));
}

const int *kinds_named(const kind_table *table, field names) {
  int *kinds = (int *)R_alloc(length_of(names) + 1, sizeof(int));
  for (int i = 0; i < length_of(names); i++)
    kinds[i] = position_in(table, string_at(names, i));
  return kinds;
}

int kernel_named(field name) {
  for (int kind = 0; kernel_facts_of(kind); kind++)
    if (strcmp(kernel_facts_of(kind)->name, as_string(name)) == 0)
      return kind;
  unknown("kernel", as_string(name));
}

SEXP kind_names(const kind_table *table, int n) {
  SEXP names = PROTECT(Rf_allocVector(STRSXP, n));
  for (int kind = 0; kind < n; kind++)
    SET_STRING_ELT(names, kind, Rf_mkChar(table->name[kind]));
  UNPROTECT(1);
  return names;
}

/* A tape is numbers, so R reads the two tables that it needs to write one. */
SEXP ffi_tape_kinds(void) {
  const char *names[] = {"operation", "shape", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(result, 0, kind_names(&operation_kinds, operation_kinds.n));
  SET_VECTOR_ELT(result, 1, kind_names(&shape_kinds, shape_kinds.n));
  UNPROTECT(1);
  return result;
}

SEXP ffi_kernel_facts(SEXP kernel) {
  const kernel_facts *facts = kernel_facts_of(kernel_named(member(ARGUMENT(kernel), "name")));
  const char *names[] = {"title",     "nested", "n_alternatives", "is_logit", "absolute",
                         "one_index", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(result, 0, Rf_mkString(facts->title));
  SET_VECTOR_ELT(result, 1, facts->nested ? Rf_mkString(facts->nested) : R_NilValue);
  SET_VECTOR_ELT(result, 2, Rf_ScalarInteger(facts->n_alternatives));
  SET_VECTOR_ELT(result, 3, Rf_ScalarLogical(facts->fuses));
  SET_VECTOR_ELT(result, 4, Rf_ScalarLogical(facts->absolute));
  SET_VECTOR_ELT(result, 5, Rf_ScalarLogical(facts->one_index));
  UNPROTECT(1);
  return result;
}

#include "bridge/field.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

void bridge_abort(const char *message) {
  SEXP package = PROTECT(Rf_mkString("rumfit"));
  SEXP namespace = PROTECT(R_FindNamespace(package));
  SEXP text = PROTECT(Rf_mkString(message));
  SEXP call = PROTECT(Rf_lang2(Rf_install("abort"), text));
  Rf_eval(call, namespace);
  Rf_error("%s", message);
}

static _Noreturn void refuse(field f, const char *fault) {
  char message[200];
  snprintf(message, sizeof message,
           "The model's description is damaged: `%.40s` %s. Fit the model again.", f.name,
           is_present(f) ? fault : "is missing");
  bridge_abort(message);
}

void require(field f, bool holds) {
  if (!holds)
    refuse(f, "does not agree with the rest");
}

field member(field list, const char *name) {
  SEXP names = TYPEOF(list.value) == VECSXP ? Rf_getAttrib(list.value, R_NamesSymbol) : R_NilValue;
  for (R_xlen_t i = 0, n = Rf_xlength(names); i < n; i++)
    if (strcmp(CHAR(STRING_ELT(names, i)), name) == 0)
      return (field){VECTOR_ELT(list.value, i), name, list.scanned};
  return (field){R_NilValue, name, false};
}

field item(field list, int i) {
  if (TYPEOF(list.value) != VECSXP || i < 0 || i >= length_of(list))
    refuse(list, "has the wrong type or length");
  return (field){VECTOR_ELT(list.value, i), list.name, list.scanned};
}

bool is_present(field f) {
  return f.value != R_NilValue;
}

int length_of(field f) {
  if (Rf_xlength(f.value) >= INT_MAX)
    refuse(f, "is too long");
  return (int)Rf_xlength(f.value);
}

static void require_vector(field f, int type, R_xlen_t length) {
  if (TYPEOF(f.value) != type || Rf_xlength(f.value) != length)
    refuse(f, "has the wrong type or length");
}

double as_double(field f) {
  const int type = TYPEOF(f.value);
  require_vector(f, type == INTSXP || type == LGLSXP ? type : REALSXP, 1);
  return Rf_asReal(f.value);
}

int as_int(field f, int low, int high) {
  const double value = as_double(f);
  if (!(value >= low && value <= high && value == floor(value)))
    refuse(f, "is out of range");
  return (int)value;
}

int optional_int(field f, int low, int high, int otherwise) {
  return is_present(f) ? as_int(f, low, high) : otherwise;
}

bool as_flag(field f) {
  return optional_int(f, 0, 1, 0);
}

const char *string_at(field f, int i) {
  if (TYPEOF(f.value) != STRSXP || i < 0 || i >= length_of(f))
    refuse(f, "has the wrong type or length");
  return CHAR(STRING_ELT(f.value, i));
}

const char *as_string(field f) {
  require_vector(f, STRSXP, 1);
  return string_at(f, 0);
}

const double *as_doubles(field f, R_xlen_t length) {
  if (length == 0 && !is_present(f))
    return NULL;
  require_vector(f, REALSXP, length);
  return REAL_RO(f.value);
}

const double *optional_doubles(field f, R_xlen_t length) {
  return is_present(f) ? as_doubles(f, length) : NULL;
}

static bool all_within(const int *value, R_xlen_t n, int low, int high) {
  enum { RUN = 64 }; /* compilers turn a loop of fixed length into vector code */
  int outside = 0;
  R_xlen_t i = 0;
  for (; i + RUN <= n; i += RUN)
    for (int k = 0; k < RUN; k++)
      outside |= (value[i + k] < low) | (value[i + k] > high);
  for (; i < n; i++)
    outside |= (value[i] < low) | (value[i] > high);
  return !outside;
}

const int *as_ints(field f, R_xlen_t length, int low, int high) {
  if (length == 0 && !is_present(f))
    return NULL;
  require_vector(f, TYPEOF(f.value) == LGLSXP ? LGLSXP : INTSXP, length);
  const int *value = INTEGER_RO(f.value);
  const bool bounded = low > INT_MIN || high < INT_MAX;
  if (bounded && !f.scanned && !all_within(value, length, low, high))
    refuse(f, "is out of range");
  return value;
}

const int *optional_ints(field f, R_xlen_t length, int low, int high) {
  return is_present(f) ? as_ints(f, length, low, high) : NULL;
}

int last_offset(field f) {
  const int n = length_of(f);
  require_vector(f, INTSXP, n > 0 ? n : 1);
  const int last = INTEGER_RO(f.value)[n - 1];
  if (last < 0)
    refuse(f, "is out of range");
  return last;
}

const int *as_bounds(field f, int n, int total, bool gaps) {
  require_vector(f, INTSXP, n > 0 ? (R_xlen_t)n + 1 : 1);
  const int *first = INTEGER_RO(f.value);
  bool rising = n >= 0 && first[0] == 0 && first[n] == total;
  for (int i = 0; !f.scanned && i < n; i++)
    rising &= first[i] - (int64_t)gaps < first[i + 1];
  require(f, rising);
  return first;
}

const int *as_offsets(field f, int n, int total) {
  return as_bounds(f, n, total, false);
}

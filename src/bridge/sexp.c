#include "bridge/sexp.h"

#include <stdio.h>
#include <string.h>

SEXP list_get(SEXP list, const char *name) {
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  if (TYPEOF(list) != VECSXP)
    return R_NilValue;
  for (R_xlen_t i = 0; i < Rf_xlength(names); i++)
    if (strcmp(CHAR(STRING_ELT(names, i)), name) == 0)
      return VECTOR_ELT(list, i);
  return R_NilValue;
}

static SEXP list_typed(SEXP list, const char *name, int type, R_xlen_t length) {
  SEXP element = list_get(list, name);
  if (element != R_NilValue &&
      (TYPEOF(element) != type || (length >= 0 && Rf_xlength(element) != length))) {
    char message[160];
    snprintf(message, sizeof message, "The component `%s` has the wrong type or length.", name);
    bridge_abort(message);
  }
  return element;
}

const double *list_doubles(SEXP list, const char *name, R_xlen_t length) {
  SEXP element = list_typed(list, name, REALSXP, length);
  return element == R_NilValue ? NULL : REAL(element);
}

const int *list_ints(SEXP list, const char *name, R_xlen_t length) {
  SEXP element = list_typed(list, name, INTSXP, length);
  return element == R_NilValue ? NULL : INTEGER(element);
}

int list_int(SEXP list, const char *name) {
  return Rf_asInteger(list_get(list, name));
}

const char *list_string(SEXP list, const char *name) {
  SEXP element = list_get(list, name);
  return TYPEOF(element) == STRSXP && Rf_xlength(element) == 1 ? CHAR(STRING_ELT(element, 0)) : "";
}

double list_double(SEXP list, const char *name) {
  return Rf_asReal(list_get(list, name));
}

void bridge_abort(const char *message) {
  SEXP package = PROTECT(Rf_mkString("rumfit"));
  SEXP namespace = PROTECT(R_FindNamespace(package));
  SEXP text = PROTECT(Rf_mkString(message));
  SEXP call = PROTECT(Rf_lang2(Rf_install("abort"), text));
  Rf_eval(call, namespace);
  UNPROTECT(4);
}

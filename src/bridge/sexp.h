/* Reading and building R objects, for the entry points. */
#ifndef RUMFIT_BRIDGE_SEXP_H
#define RUMFIT_BRIDGE_SEXP_H

#include <Rinternals.h>

/* The element of a named list, or R_NilValue. */
SEXP list_get(SEXP list, const char *name);

/* The data of an element of the stated type and length, or NULL when the element is NULL. Any
   other element is an error. A negative length accepts every length. */
const double *list_doubles(SEXP list, const char *name, R_xlen_t length);
const int *list_ints(SEXP list, const char *name, R_xlen_t length);

int list_int(SEXP list, const char *name);
/* "" unless the element is one string. */
const char *list_string(SEXP list, const char *name);
double list_double(SEXP list, const char *name);

/* Signals a rumfit_error. */
void bridge_abort(const char *message);

#endif

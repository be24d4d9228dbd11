/* Reading R objects. A stored fit may hold anything, so the only way to a pointer or a count is a
   reader that is told its length and its range. Any other value, or none, is an error that names
   the field. Bounds include both ends. */
#ifndef RUMFIT_BRIDGE_FIELD_H
#define RUMFIT_BRIDGE_FIELD_H

#include <Rinternals.h>
#include <limits.h>
#include <stdbool.h>

typedef struct {
  SEXP value;
  const char *name;
  bool scanned; /* its arrays were read before, so their elements need no second look */
} field;

/* An argument of an entry point. */
#define ARGUMENT(name) ((field){name, #name, false})

/* An element of a list, by name or by position from 0. It is absent if the list lacks it. */
field member(field list, const char *name);
field item(field list, int i);

bool is_present(field f);
/* 0 if it is absent. */
int length_of(field f);

/* For what the readers cannot know: a relation between fields. */
void require(field f, bool holds);

int as_int(field f, int low, int high);
int optional_int(field f, int low, int high, int otherwise);
/* May be NaN. */
double as_double(field f);
/* False if it is absent. */
bool as_flag(field f);
const char *as_string(field f);
/* Element i of a character vector. */
const char *string_at(field f, int i);

/* An absent array counts as one of length 0, except that the optional ones then give NULL. */
const double *as_doubles(field f, R_xlen_t length);
const double *optional_doubles(field f, R_xlen_t length);
const int *as_ints(field f, R_xlen_t length, int low, int high);
const int *optional_ints(field f, R_xlen_t length, int low, int high);

/* The n + 1 bounds of n ranges, none empty, that run from 0 to `total`. */
const int *as_offsets(field f, int n, int total);
/* The same, but with `gaps` a range may be empty. */
const int *as_bounds(field f, int n, int total, bool gaps);
/* The last bound, for when nothing else says what the total must be. */
int last_offset(field f);

/* Signals a rumfit_error. */
_Noreturn void bridge_abort(const char *message);

#endif

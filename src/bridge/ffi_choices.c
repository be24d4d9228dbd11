/* `sets` is a list of `row` and `first` as in row_sets. Columns and flags cover all its rows. */
#include "bridge/ffi.h"
#include "bridge/field.h"
#include "choices/scan.h"

#include <string.h>

/* An absent column has equal values throughout. */
static column column_from(field x) {
  if (TYPEOF(x.value) == REALSXP)
    return (column){NULL, as_doubles(x, length_of(x))};
  return (column){optional_ints(x, length_of(x), INT_MIN, INT_MAX), NULL};
}

/* The last row that `x` has, if that is below `most`. */
static int last_row(field x, int most) {
  return is_present(x) && length_of(x) < most ? length_of(x) : most;
}

static row_sets sets_from(field list, int n_table_rows) {
  const field row = member(list, "row"), first = member(list, "first");
  const int n_situations = length_of(first) - 1;
  return (row_sets){as_ints(row, length_of(row), 1, n_table_rows),
                    as_offsets(first, n_situations, length_of(row)), n_situations};
}

static const int *flags_from(field flag) {
  return as_ints(flag, length_of(flag), INT_MIN, INT_MAX);
}

SEXP ffi_find_runs(SEXP row, SEXP id, SEXP obs, SEXP alt) {
  const int n = length_of(ARGUMENT(row));
  const int most =
      last_row(ARGUMENT(id), last_row(ARGUMENT(obs), last_row(ARGUMENT(alt), INT_MAX)));
  const int *rows = as_ints(ARGUMENT(row), n, 1, most);
  const column person = column_from(ARGUMENT(id)), situation = column_from(ARGUMENT(obs));
  int *offset = (int *)R_alloc((size_t)n + 1, sizeof(int));
  const int n_runs = find_runs(rows, n, person, situation, column_from(ARGUMENT(alt)), offset);
  if (n_runs < 0)
    return R_NilValue;
  SEXP first = Rf_allocVector(INTSXP, (R_xlen_t)n_runs + 1);
  memcpy(INTEGER(first), offset, sizeof(int) * ((size_t)n_runs + 1));
  return first;
}

SEXP ffi_count_flags(SEXP sets, SEXP flag) {
  const row_sets rows = sets_from(ARGUMENT(sets), length_of(ARGUMENT(flag)));
  SEXP count = PROTECT(Rf_allocVector(INTSXP, rows.n_situations));
  count_flags(rows, flags_from(ARGUMENT(flag)), INTEGER(count));
  UNPROTECT(1);
  return count;
}

SEXP ffi_count_ties(SEXP sets, SEXP x) {
  const row_sets rows = sets_from(ARGUMENT(sets), last_row(ARGUMENT(x), INT_MAX));
  SEXP count = PROTECT(Rf_allocVector(INTSXP, rows.n_situations));
  count_ties(rows, column_from(ARGUMENT(x)), INTEGER(count));
  UNPROTECT(1);
  return count;
}

SEXP ffi_varies_within(SEXP sets, SEXP x) {
  return Rf_ScalarLogical(varies_within(sets_from(ARGUMENT(sets), last_row(ARGUMENT(x), INT_MAX)),
                                        column_from(ARGUMENT(x))));
}

SEXP ffi_move_to_front(SEXP sets, SEXP flag) {
  const row_sets rows = sets_from(ARGUMENT(sets), length_of(ARGUMENT(flag)));
  SEXP moved = PROTECT(Rf_allocVector(INTSXP, rows.first[rows.n_situations]));
  move_to_front(rows, flags_from(ARGUMENT(flag)), INTEGER(moved));
  UNPROTECT(1);
  return moved;
}

SEXP ffi_all_finite(SEXP x) {
  return Rf_ScalarLogical(
      all_finite(as_doubles(ARGUMENT(x), Rf_xlength(x)), (size_t)Rf_xlength(x)));
}

/* The least is NA if any value is, and both are if there is none. */
SEXP ffi_int_range(SEXP x) {
  const int n = length_of(ARGUMENT(x)), missing = INT_MIN;
  const int *values = n > 0 ? flags_from(ARGUMENT(x)) : &missing;
  SEXP range = Rf_allocVector(INTSXP, 2);
  int_range(values, n > 0 ? n : 1, INTEGER(range));
  return range;
}

/* NULL unless the values could be tabulated. */
SEXP ffi_counts_at(SEXP x, SEXP row) {
  const int n = length_of(ARGUMENT(row)), height = length_of(ARGUMENT(x));
  const int *rows = as_ints(ARGUMENT(row), n, 1, height);
  const column values = column_from(ARGUMENT(x));
  SEXP count = Rf_allocVector(INTSXP, n);
  return n > 0 && counts_at(values, rows, n, height, INTEGER(count)) ? count : R_NilValue;
}

SEXP ffi_number_within(SEXP label, SEXP first_row, SEXP n_labels) {
  const int n = as_int(ARGUMENT(n_labels), 0, INT_MAX), n_rows = length_of(ARGUMENT(label));
  const int n_situations = length_of(ARGUMENT(first_row)) - 1;
  const int *first = as_offsets(ARGUMENT(first_row), n_situations, n_rows);
  const int *labels = as_ints(ARGUMENT(label), n_rows, 1, n);
  const char *names[] = {"number", "repeated", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(result, 0, Rf_allocVector(INTSXP, n_rows));
  SET_VECTOR_ELT(result, 1, Rf_allocVector(LGLSXP, n));
  int *repeated = memset(LOGICAL(VECTOR_ELT(result, 1)), 0, sizeof(int) * n);
  number_within(labels, first, n_situations, INTEGER(VECTOR_ELT(result, 0)), repeated,
                (int *)S_alloc(n, sizeof(int)));
  UNPROTECT(1);
  return result;
}

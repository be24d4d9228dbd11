/* `sets` is a list of `row` and `first` as in row_sets. Columns and flags cover all its rows. */
#include "bridge/ffi.h"
#include "bridge/sexp.h"
#include "choices/scan.h"

static column as_column(SEXP x) {
  if (x == R_NilValue)
    return (column){NULL, NULL};
  return TYPEOF(x) == REALSXP ? (column){NULL, REAL_RO(x)} : (column){INTEGER_RO(x), NULL};
}

static row_sets as_row_sets(SEXP sets) {
  return (row_sets){list_ints(sets, "row", -1), list_ints(sets, "first", -1),
                    Rf_length(list_get(sets, "first")) - 1};
}

SEXP ffi_find_runs(SEXP row, SEXP id, SEXP obs, SEXP alt) {
  const int *rows = INTEGER_RO(row), n = Rf_length(row);
  const column person = as_column(id), situation = as_column(obs);
  const int n_runs = find_runs(rows, n, person, situation, as_column(alt), NULL);
  if (n_runs < 0)
    return R_NilValue;
  SEXP first = PROTECT(Rf_allocVector(INTSXP, (R_xlen_t)n_runs + 1));
  find_runs(rows, n, person, situation, as_column(R_NilValue), INTEGER(first));
  UNPROTECT(1);
  return first;
}

SEXP ffi_count_flags(SEXP sets, SEXP flag) {
  const row_sets rows = as_row_sets(sets);
  SEXP count = PROTECT(Rf_allocVector(INTSXP, rows.n_situations));
  count_flags(rows, INTEGER_RO(flag), INTEGER(count));
  UNPROTECT(1);
  return count;
}

SEXP ffi_count_ties(SEXP sets, SEXP x) {
  const row_sets rows = as_row_sets(sets);
  SEXP count = PROTECT(Rf_allocVector(INTSXP, rows.n_situations));
  count_ties(rows, as_column(x), INTEGER(count));
  UNPROTECT(1);
  return count;
}

SEXP ffi_varies_within(SEXP sets, SEXP x) {
  return Rf_ScalarLogical(varies_within(as_row_sets(sets), as_column(x)));
}

SEXP ffi_move_to_front(SEXP sets, SEXP flag) {
  const row_sets rows = as_row_sets(sets);
  SEXP moved = PROTECT(Rf_allocVector(INTSXP, rows.first[rows.n_situations]));
  move_to_front(rows, INTEGER_RO(flag), INTEGER(moved));
  UNPROTECT(1);
  return moved;
}

SEXP ffi_all_finite(SEXP x) {
  return Rf_ScalarLogical(all_finite(REAL_RO(x), (size_t)Rf_xlength(x)));
}

#include "bridge/host.h"

#include "bridge/kinds.h"

#include <R_ext/Utils.h>
#include <string.h>

static void *allocate(size_t bytes) {
  return R_alloc(bytes, 1);
}

host host_from(field settings) {
  const simd_level level = (simd_level)kind_named(&path_kinds, member(settings, "path"));
  return (host){level < cpu_simd_level() ? level : cpu_simd_level(),
                as_int(member(settings, "threads"), 1, INT_MAX), allocate, R_CheckUserInterrupt};
}

double *add_zeros(SEXP list, int i, int rows, int columns) {
  SEXP x = columns < 0 ? Rf_allocVector(REALSXP, rows) : Rf_allocMatrix(REALSXP, rows, columns);
  SET_VECTOR_ELT(list, i, x);
  if (Rf_xlength(x) > 0)
    memset(REAL(x), 0, sizeof(double) * Rf_xlength(x));
  return REAL(x);
}

#include "bridge/ffi.h"
#include "bridge/kinds.h"
#include "simd/cpu.h"

SEXP ffi_threads(SEXP wanted) {
  return Rf_ScalarInteger(cpu_threads(as_int(ARGUMENT(wanted), 0, INT_MAX)));
}

SEXP ffi_simd_paths(void) {
  return kind_names(&path_kinds, (int)cpu_simd_level() + 1);
}

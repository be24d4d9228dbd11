#include "bridge/ffi.h"
#include "bridge/kinds.h"
#include "simd/cpu.h"
#include "simd/threads.h"

SEXP ffi_processors(void) {
  const char *names[] = {"allowed", "most", "forked", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(result, 0, Rf_ScalarInteger(cpu_count()));
  SET_VECTOR_ELT(result, 1, Rf_ScalarInteger(MOST_THREADS));
  SET_VECTOR_ELT(result, 2, Rf_ScalarLogical(cpu_is_forked()));
  UNPROTECT(1);
  return result;
}

SEXP ffi_simd_paths(void) {
  return kind_names(&path_kinds, (int)cpu_simd_level() + 1);
}

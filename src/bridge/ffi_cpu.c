#include "bridge/ffi.h"
#include "simd/cpu.h"

SEXP ffi_threads(SEXP wanted) {
  return Rf_ScalarInteger(cpu_threads(Rf_asInteger(wanted)));
}

SEXP ffi_simd_level(void) {
  return Rf_ScalarInteger((int)cpu_simd_level());
}

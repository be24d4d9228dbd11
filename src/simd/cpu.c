#include "simd/cpu.h"

#include <unistd.h>
#ifdef _OPENMP
#include <omp.h>
#endif

static pid_t loading_process;

simd_level cpu_simd_level(void) {
#ifdef WIDE_VECTORS
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
    return SIMD_BASELINE;
  const bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
  return wide ? SIMD_AVX512 : SIMD_AVX2;
#else
  return SIMD_BASELINE;
#endif
}

void cpu_note_process(void) {
  loading_process = getpid();
}

int cpu_threads(int wanted) {
  /* A forked child inherits a record of its parent's threads, and would wait for them for ever. */
  if (getpid() != loading_process)
    return 1;
#ifdef _OPENMP
  const int threads = wanted > 0 ? wanted : omp_get_max_threads();
  return threads < omp_get_thread_limit() ? threads : omp_get_thread_limit();
#else
  (void)wanted;
  return 1;
#endif
}

int cpu_thread_number(void) {
#ifdef _OPENMP
  return omp_get_thread_num();
#else
  return 0;
#endif
}

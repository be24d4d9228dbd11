#define _GNU_SOURCE /* NOLINT: the C library's switch for sched_getaffinity() */
#include "simd/cpu.h"

#include <pthread.h>
#include <sched.h>
#include <unistd.h>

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

bool cpu_is_forked(void) {
  return getpid() != loading_process;
}

int cpu_count(void) {
#ifdef _WIN32
  return pthread_num_processors_np();
#else
#ifdef CPU_COUNT
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
    return CPU_COUNT(&allowed);
#endif
  const int online = (int)sysconf(_SC_NPROCESSORS_ONLN);
  return online > 0 ? online : 1;
#endif
}

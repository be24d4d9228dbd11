/* What this processor and this process allow: instruction sets and threads. */
#ifndef RUMFIT_SIMD_CPU_H
#define RUMFIT_SIMD_CPU_H

#include <stdbool.h>

/* GCC on Windows misaligns wide vectors on the stack. */
#if defined(__x86_64__) && !defined(_WIN32)
#define WIDE_VECTORS
#endif

/* From the narrowest. */
typedef enum { SIMD_BASELINE, SIMD_AVX2, SIMD_AVX512 } simd_level;

simd_level cpu_simd_level(void);

/* Called once, when the library is loaded. */
void cpu_note_process(void);

/* The threads to use when `wanted` are asked for, 0 meaning the default. */
int cpu_threads(int wanted);

/* The calling thread's number in its team, from 0. */
int cpu_thread_number(void);

#endif

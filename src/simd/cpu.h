/* What this processor and this process allow: instruction sets and processors. */
#ifndef RUMFIT_SIMD_CPU_H
#define RUMFIT_SIMD_CPU_H

#include <stdbool.h>

/* GCC on Windows misaligns wide vectors on the stack. Makevars.win defines UNALIGNED_MOVES when it
   has the assembler turn every aligned move into an unaligned one. */
#if defined(__x86_64__) && (!defined(_WIN32) || defined(UNALIGNED_MOVES))
#define WIDE_VECTORS
#endif

/* From the narrowest. */
typedef enum { SIMD_BASELINE, SIMD_AVX2, SIMD_AVX512 } simd_level;

simd_level cpu_simd_level(void);

/* Called once, when the library is loaded. */
void cpu_note_process(void);

/* Whether this process is a child, forked since then. */
bool cpu_is_forked(void);

/* The processors that this process's affinity allows. */
int cpu_count(void);

#endif

#include "mcmc/plan.h"

#ifdef WIDE_VECTORS
/* System headers come first, so that their own functions keep their own instruction sets. */
#include <immintrin.h>
#include <math.h>
#include <string.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,avx2,fma"))),                 \
                             apply_to = function)
#else
#pragma GCC target("avx512f,avx512dq,avx2,fma")
#endif

#define LANES 8
#include "mcmc/chains.h"

#ifdef __clang__
#pragma clang attribute pop
#endif

const sampler_path avx512_sampler = {state_bytes, run_chains};
#endif

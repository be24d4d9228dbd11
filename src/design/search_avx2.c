#include "design/plan.h"

#ifdef WIDE_VECTORS
/* System headers come first, so that their own functions keep their own instruction sets. */
#include <immintrin.h>
#include <math.h>
#include <string.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC target("avx2,fma")
#endif

#define LANES 4
#include "design/anneal.h"
#include "design/measure.h"

#ifdef __clang__
#pragma clang attribute pop
#endif

const design_path avx2_design = {anneal, measure};
#endif

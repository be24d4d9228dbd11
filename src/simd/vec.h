/* The vector type. The file that includes this one sets LANES, the doubles in a register, and the
   matching instruction set. */
#ifndef RUMFIT_SIMD_VEC_H
#define RUMFIT_SIMD_VEC_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#ifndef LANES
#define LANES 2
#endif

#if defined(__x86_64__) && LANES == 8
#define X86(name) _mm512_##name
#elif defined(__x86_64__) && LANES == 4
#define X86(name) _mm256_##name
#elif defined(__x86_64__)
#define X86(name) _mm_##name
#endif
#ifdef X86
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#define INLINE static inline __attribute__((always_inline))
#ifdef __clang__
#pragma STDC FP_CONTRACT ON /* before version 14 it fuses no multiply and add unless told */
#define UNROLLED _Pragma("unroll")
#else
#define UNROLLED _Pragma("GCC unroll 32")
#endif

typedef double vec __attribute__((vector_size(LANES * sizeof(double))));
typedef uint64_t vec_bits __attribute__((vector_size(LANES * sizeof(double))));

/* Kernels work on blocks of four vectors: four independent chains of arithmetic hide its latency,
   and share the cost of loops and of loading the data. The sampler has fewer, for its 8 chains. */
#ifndef VECS
#define VECS 4
#endif
enum { BLOCK = VECS * LANES };
typedef union {
  vec v[VECS];
  double lane[BLOCK];
} block;
/* NOLINTNEXTLINE(bugprone-macro-parentheses): u is declared here */
#define EACH_VEC(u) UNROLLED for (int u = 0; (u) < VECS; (u)++)

/* Set the block at `to` from an expression in the vector number u, or in the lane number i. */
#define BY_VEC(to, expression)                                                                     \
  EACH_VEC (u)                                                                                     \
  (to)->v[u] = (expression)
#define BY_LANE(to, expression)                                                                    \
  for (int i = 0; i < BLOCK; i++)                                                                  \
  (to)->lane[i] = (expression)

INLINE vec splat(double x) {
  return x - (vec){0};
}

/* Unlike a store by memcpy(), one of this type is known to change only doubles, so that the
   compiler need not read every pointer and count again after it. */
typedef double unaligned_vec __attribute__((vector_size(LANES * sizeof(double)), aligned(8)));

INLINE vec vec_load(const double *from) {
  return *(const unaligned_vec *)from;
}

INLINE void vec_store(double *to, vec x) {
  *(unaligned_vec *)to = x;
}

/* `condition` is a comparison of vectors. */
#define CHOOSE(condition, yes, no) vec_blend((vec_bits)(condition), yes, no)
INLINE vec vec_blend(vec_bits mask, vec yes, vec no) {
  return (vec)((mask & (vec_bits)yes) | (~mask & (vec_bits)no));
}

/* vec_max and vec_min return their second argument when either is NaN. */
#ifdef X86
INLINE vec vec_max(vec a, vec b) {
  return X86(max_pd)(a, b);
}
INLINE vec vec_min(vec a, vec b) {
  return X86(min_pd)(a, b);
}
INLINE vec vec_sqrt(vec x) {
  return X86(sqrt_pd)(x);
}
#else
INLINE vec vec_max(vec a, vec b) {
  return CHOOSE(a > b, a, b);
}
INLINE vec vec_min(vec a, vec b) {
  return CHOOSE(a < b, a, b);
}
INLINE vec vec_sqrt(vec x) {
#ifdef __aarch64__
  return (vec)vsqrtq_f64((float64x2_t)x);
#else
  return (vec){sqrt(x[0]), sqrt(x[1])};
#endif
}
#endif

INLINE vec vec_abs(vec x) {
  return vec_max(-x, x);
}

/* False when a lane is NaN. */
INLINE bool all_below(vec x, double limit) {
#if defined(X86) && LANES == 8
  return _mm512_cmp_pd_mask(x, splat(limit), _CMP_LT_OQ) == 0xff;
#elif defined(X86)
  return X86(movemask_pd)((vec)(x < splat(limit))) == (1 << LANES) - 1;
#else
  return x[0] < limit && x[1] < limit;
#endif
}

INLINE double vec_sum(vec x) {
#if LANES == 8
  return _mm512_reduce_add_pd(x);
#elif LANES == 4
  return (x[0] + x[2]) + (x[1] + x[3]);
#else
  return x[0] + x[1];
#endif
}

INLINE void block_fill(block *b, double x) {
  EACH_VEC (u)
    b->v[u] = splat(x);
}

INLINE void block_load(block *b, const double *from) {
  BY_VEC(b, vec_load(from + (size_t)u * LANES));
}

INLINE void blocks_clear(block *b, int n) {
  for (int i = 0; i < n; i++)
    block_fill(b + i, 0);
}

INLINE void add_times(block *to, double factor, const block *from) {
  BY_VEC(to, to->v[u] + factor * from->v[u]);
}

/* Joins a block's vectors in pairs. `term` is a macro that gives the one with a number. */
#if VECS == 4
#define FOLD(join, term) join(join(term(0), term(1)), join(term(2), term(3)))
#elif VECS == 2
#define FOLD(join, term) join(term(0), term(1))
#else
#define FOLD(join, term) term(0)
#endif
#define PLUS(x, y) ((x) + (y))
#define OF_B(u) b->v[u]
#define A_TIMES_B(u) (a->v[u] * b->v[u])

INLINE vec block_fold(const block *b) {
  return FOLD(PLUS, OF_B);
}

INLINE vec block_peak(const block *b) {
  return FOLD(vec_max, OF_B);
}

INLINE vec block_trough(const block *b) {
  return FOLD(vec_min, OF_B);
}

/* The products of two blocks, folded into one vector. */
INLINE vec block_dot(const block *a, const block *b) {
  return FOLD(PLUS, A_TIMES_B);
}

#endif

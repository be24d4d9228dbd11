/* Arithmetic and small matrices with a chain in each lane. Matrices are n by n, by row. */
#ifndef RUMFIT_MCMC_ALGEBRA_H
#define RUMFIT_MCMC_ALGEBRA_H

#include "simd/elementary.h"

#include <stddef.h>

INLINE void add_product(block *to, const block *a, const block *b) {
  BY_VEC(to, to->v[u] + a->v[u] * b->v[u]);
}

INLINE void subtract_product(block *to, const block *a, const block *b) {
  BY_VEC(to, to->v[u] - a->v[u] * b->v[u]);
}

/* A mask has all bits set in the lanes where it holds. */
INLINE void take_where(const block *mask, block *to, const block *from, size_t n) {
  for (size_t i = 0; i < n; i++)
    BY_VEC(to + i, CHOOSE(mask->v[u], from[i].v[u], to[i].v[u]));
}

INLINE void mask_equal(block *mask, const block *x, double value) {
  BY_VEC(mask, (vec)(x->v[u] == splat(value)));
}

/* Adds `factor` times the sum of squares. */
INLINE void add_squares(block *to, double factor, const block *x, size_t n) {
  block sum = {0};
  for (size_t i = 0; i < n; i++)
    add_product(&sum, x + i, x + i);
  add_times(to, factor, &sum);
}

/* out = a b, or a b' if `turned`. */
static void matrix_product(block *out, const block *a, const block *b, int n, bool turned) {
  const size_t across = turned ? n : 1, down = turned ? 1 : n;
  for (size_t i = 0; i < (size_t)n; i++) {
    for (size_t j = 0; j < (size_t)n; j++) {
      block sum = {0};
      for (size_t k = 0; k < (size_t)n; k++)
        add_product(&sum, a + i * n + k, b + j * across + k * down);
      out[i * n + j] = sum;
    }
  }
}

/* Replaces a symmetric matrix, of which the lower triangle is read, by its lower factor. */
static void matrix_factor(block *a, int n) {
  for (size_t i = 0; i < (size_t)n; i++) {
    for (size_t j = 0; j <= i; j++) {
      block sum = a[i * n + j];
      for (size_t k = 0; k < j; k++)
        subtract_product(&sum, a + i * n + k, a + j * n + k);
      BY_VEC(a + i * n + j, j < i ? sum.v[u] / a[j * n + j].v[u] : vec_sqrt(sum.v[u]));
    }
    blocks_clear(a + i * n + i + 1, (int)(n - i - 1));
  }
}

/* Solves L x = b, or L'x = b if `turned`, in place. */
static void solve_triangle(const block *lower, int n, block *x, bool turned) {
  for (int step = 0; step < n; step++) {
    const size_t i = turned ? n - 1 - step : step;
    for (size_t k = turned ? i + 1 : 0; k < (turned ? (size_t)n : i); k++)
      subtract_product(x + i, lower + (turned ? k * n + i : i * n + k), x + k);
    BY_VEC(x + i, x[i].v[u] / lower[i * n + i].v[u]);
  }
}

/* The transpose of the inverse of a lower triangle. */
static void invert_turned(block *out, const block *lower, int n) {
  blocks_clear(out, n * n);
  for (size_t i = 0; i < (size_t)n; i++) {
    block_fill(out + i * n + i, 1);
    solve_triangle(lower, n, out + i * n, false);
  }
}

/* The inverse of L L'. */
static void precision_of(block *out, const block *lower, int n, block *spare) {
  invert_turned(spare, lower, n);
  matrix_product(out, spare, spare, n, true);
}

#endif

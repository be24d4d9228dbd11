/* The two matrix products that the likelihoods spend their time in. */
#ifndef RUMFIT_SIMD_MATRIX_H
#define RUMFIT_SIMD_MATRIX_H

#include "simd/vec.h"

/* A matrix of plain numbers: entry (i, j) is at[i * row_step + j * column_step]. */
typedef struct {
  const double *at;
  size_t row_step, column_step;
} matrix_view;

/* As many rows of a product as the registers hold. ARM has 32, and Apple's cores need 16 sums under
   way to fill four units that each take four cycles. */
#ifdef __aarch64__
enum { ROWS_AT_ONCE = 4 };
#else
enum { ROWS_AT_ONCE = VECS == 1 ? 8 : LANES == 8 || VECS == 2 ? 6 : 2 };
#endif

INLINE void combine_rows(block *out, int first, const int n_out, matrix_view a, const block *in,
                         int n_in, const double *base) {
  vec sum[ROWS_AT_ONCE][VECS];
  UNROLLED for (int i = 0; i < n_out; i++) {
    EACH_VEC (u)
      sum[i][u] = splat(base ? base[first + i] : 0);
  }
  const double *column = a.at + first * a.row_step;
  for (int j = 0; j < n_in; j++, column += a.column_step) {
    UNROLLED for (int i = 0; i < n_out; i++) {
      const double entry = column[i * a.row_step];
      EACH_VEC (u)
        sum[i][u] += entry * in[j].v[u];
    }
  }
  UNROLLED for (int i = 0; i < n_out; i++) {
    EACH_VEC (u)
      out[first + i].v[u] = sum[i][u];
  }
}

/* out[i] = base[i] + sum over j of a(i, j) in[j], in every lane. `base` may be NULL. */
INLINE void combine(block *out, int n_out, matrix_view a, const block *in, int n_in,
                    const double *base) {
  int i = 0;
  for (; i + ROWS_AT_ONCE <= n_out; i += ROWS_AT_ONCE)
    combine_rows(out, i, ROWS_AT_ONCE, a, in, n_in, base);
  if (ROWS_AT_ONCE > 4 && i + 4 <= n_out) {
    combine_rows(out, i, 4, a, in, n_in, base);
    i += 4;
  }
  if (ROWS_AT_ONCE > 2 && i + 2 <= n_out) {
    combine_rows(out, i, 2, a, in, n_in, base);
    i += 2;
  }
  if (i < n_out)
    combine_rows(out, i, 1, a, in, n_in, base);
}

/* One tile of gram_add(): `height` rows of the sum from `a`, and `width` vectors from `b`. Rows of
   the tile from `n` on are dropped. */
INLINE void gram_tile(double *sum, size_t sum_step, const double *x, size_t x_step,
                      const double *weight, int n_rows, int n, int a, int b, const int height,
                      const int width) {
  vec part[8][3];
  UNROLLED for (int i = 0; i < height * width; i++) part[i / width][i % width] = splat(0);
  for (int r = 0; r < n_rows; r++, x += x_step) {
    vec across[3];
    UNROLLED for (int v = 0; v < width; v++) {
      across[v] = weight[r] * vec_load(x + b + (size_t)v * LANES);
    }
    UNROLLED for (int i = 0; i < height; i++) {
      UNROLLED for (int v = 0; v < width; v++) part[i][v] += x[a + i] * across[v];
    }
  }
  UNROLLED for (int i = 0; i < height; i++) {
    UNROLLED for (int v = 0; v < width; v++) {
      double *to = sum + (a + i) * sum_step + b + (size_t)v * LANES;
      if (a + i < n)
        vec_store(to, vec_load(to) + part[i][v]);
    }
  }
}

/* Adds the sum over rows of weight[r] x_r x_r' to the lower triangle of `sum`, whose rows are
   `sum_step` apart; what lands above the diagonal means nothing. x is n_rows by n, with rows
   `x_step` apart, and may be read up to 8 numbers past its end. Tiles are as large as the registers
   allow, since loading the numbers is the limit otherwise. */
static void gram_add(double *sum, size_t sum_step, const double *x, size_t x_step,
                     const double *weight, int n_rows, int n) {
  enum { TALL = LANES == 8 ? 8 : 4, STRIP = 96 };
  for (int first = 0; first < n_rows; first += STRIP, x += STRIP * x_step, weight += STRIP) {
    const int count = n_rows - first < STRIP ? n_rows - first : STRIP;
    for (int a = 0; a < n; a += TALL) {
      const int end = a + TALL < n ? a + TALL : n;
      int b = 0;
      for (; end - a <= 4 && b + 2 * LANES < end; b += 3 * LANES)
        gram_tile(sum, sum_step, x, x_step, weight, count, n, a, b, 4, 3);
      for (; b + LANES < end; b += 2 * LANES)
        gram_tile(sum, sum_step, x, x_step, weight, count, n, a, b, TALL, 2);
      if (b < end)
        gram_tile(sum, sum_step, x, x_step, weight, count, n, a, b, TALL, 1);
    }
  }
}

/* gram_add() for rows that may be mostly zeros. `nonzero` is room for n indices. */
static void gram_add_sparse(double *sum, size_t sum_step, const double *x, size_t x_step,
                            const double *weight, int n_rows, int n, int *nonzero) {
  int dense_from = 0;
  for (int r = 0; r < n_rows && n > 64; r++) {
    const double *row = x + r * x_step;
    int count = 0;
    for (int b = 0; b < n; b += LANES)
      if (!all_below(vec_abs(vec_load(row + b)), 1e-300))
        for (int k = b; k < b + LANES && k < n; k++)
          if (row[k] != 0)
            nonzero[count++] = k;
    if (count > n / 5)
      break;
    for (int i = 0; i < count; i++) {
      double *to = sum + nonzero[i] * sum_step;
      const double factor = weight[r] * row[nonzero[i]];
      for (int j = 0; j <= i; j++)
        to[nonzero[j]] += factor * row[nonzero[j]];
    }
    dense_from = r + 1;
  }
  gram_add(sum, sum_step, x + dense_from * x_step, x_step, weight + dense_from, n_rows - dense_from,
           n);
}

/* to[i] += factor from[i], for n rounded up to whole vectors. */
INLINE void add_multiple(double *to, double factor, const double *from, int n) {
  for (int i = 0; i < n; i += LANES)
    vec_store(to + i, vec_load(to + i) + factor * vec_load(from + i));
}

#endif

/* Small dense matrices, inside threads where LAPACK may not run. Rows are `stride` apart, which is
   a multiple of 8, and are padded with finite numbers. */
#ifndef RUMFIT_SIMD_SMALL_H
#define RUMFIT_SIMD_SMALL_H

#include "simd/matrix.h"

INLINE matrix_view as_is(const double *a, size_t stride) {
  return (matrix_view){a, stride, 1};
}

INLINE matrix_view transposed(const double *a, size_t stride) {
  return (matrix_view){a, 1, stride};
}

INLINE double inner_product(const double *a, const double *b, int n) {
  double sum = 0;
  for (int d = 0; d < n; d++)
    sum += a[d] * b[d];
  return sum;
}

/* out = a b, where a has `n_rows` and b is n by n. */
static void small_product(double *out, matrix_view a, const double *b, int n_rows, int n,
                          size_t stride) {
  for (int i = 0; i < n_rows; i++) {
    for (int k = 0; k < n; k += LANES) {
      vec sum = {0};
      for (int j = 0; j < n; j++)
        sum += a.at[i * a.row_step + j * a.column_step] * vec_load(b + j * stride + k);
      vec_store(out + i * stride + k, sum);
    }
  }
}

/* out = a x, where a is n by n. */
static inline void small_times(double *out, matrix_view a, const double *x, int n) {
  for (int i = 0; i < n; i++) {
    double sum = 0;
    for (int j = 0; j < n; j++)
      sum += a.at[i * a.row_step + j * a.column_step] * x[j];
    out[i] = sum;
  }
}

static void small_copy(double *out, matrix_view a, int n_rows, int n, size_t stride) {
  for (int i = 0; i < n_rows; i++)
    for (int j = 0; j < n; j++)
      out[i * stride + j] = a.at[i * a.row_step + j * a.column_step];
}

/* Replaces a symmetric matrix, of which the upper triangle is read, by the upper triangular U of
   U'U. A pivot below `least` is raised to it, and the result is then false. */
static bool small_factor(double *a, int n, size_t stride, double least) {
  bool positive = true;
  for (int i = 0; i < n; i++) {
    double *row = a + i * stride;
    positive &= row[i] >= least;
    row[i] = fmax(row[i], least);
    const double scale = 1 / sqrt(row[i]);
    for (int j = 0; j < n; j++)
      row[j] = j < i ? 0 : row[j] * scale;
    for (int r = i + 1; r < n; r++)
      add_multiple(a + r * stride, -row[r], row, n);
  }
  return positive;
}

/* The inverse of an upper triangular matrix. */
static void small_invert(double *out, const double *upper, int n, size_t stride) {
  for (int i = n - 1; i >= 0; i--) {
    const double reciprocal = 1 / upper[i * stride + i];
    for (int k = 0; k < n; k += LANES) {
      vec sum = {0};
      for (int j = i + 1; j < n; j++)
        sum -= upper[i * stride + j] * vec_load(out + j * stride + k);
      vec_store(out + i * stride + k, sum * reciprocal);
    }
    out[i * stride + i] = reciprocal;
  }
}

#endif

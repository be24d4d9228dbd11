#include "optim/dense.h"

#include <R_ext/Lapack.h>
#include <math.h>
#include <string.h>

double dense_dot(int n, const double *x, const double *y) {
  double sum = 0;
  for (int i = 0; i < n; i++)
    sum += x[i] * y[i];
  return sum;
}

double dense_norm(int n, const double *x) {
  const int stride = 1;
  return F77_CALL(dnrm2)(&n, x, &stride);
}

bool dense_finite(size_t count, const double *x) {
  for (size_t i = 0; i < count; i++)
    if (!isfinite(x[i]))
      return false;
  return true;
}

void dense_zero(size_t count, double *x) {
  memset(x, 0, count * sizeof *x);
}

void dense_copy(size_t count, const double *from, double *to) {
  memcpy(to, from, count * sizeof *to);
}

void dense_scale(size_t count, double factor, double *x) {
  for (size_t i = 0; i < count; i++)
    x[i] *= factor;
}

void dense_add(int n, double factor, const double *x, double *y) {
  for (int i = 0; i < n; i++)
    y[i] += factor * x[i];
}

void dense_times(int n, const double *a, const double *x, double *y) {
  for (int j = 0; j < n; j++)
    y[j] = dense_dot(n, a + cell(n, 0, j), x);
}

double dense_quadratic(int n, const double *a, const double *x) {
  double sum = 0;
  for (int j = 0; j < n; j++)
    sum += x[j] * dense_dot(n, a + cell(n, 0, j), x);
  return sum;
}

void dense_add_outer(int n, double factor, const double *x, const double *y, double *a) {
  for (int j = 0; j < n; j++)
    if (y[j] != 0)
      dense_add(n, factor * y[j], x, a + cell(n, 0, j));
}

void dense_identity(int n, double value, double *a) {
  dense_zero(square(n), a);
  for (int i = 0; i < n; i++)
    a[cell(n, i, i)] = value;
}

double dense_bound(int n, const double *a) {
  double largest = 0;
  for (int j = 0; j < n; j++) {
    double sum = 0;
    for (int i = 0; i < n; i++)
      sum += fabs(a[cell(n, i, j)]);
    largest = fmax(largest, sum);
  }
  return largest;
}

bool dense_factor(int n, const double *a, double shift, double *factor) {
  double largest = 0;
  for (int i = 0; i < n; i++)
    largest = fmax(largest, fabs(a[cell(n, i, i)]));
  dense_copy(square(n), a, factor);
  for (int i = 0; i < n; i++)
    factor[cell(n, i, i)] += shift + 1e-11 * fabs(a[cell(n, i, i)]) + 1e-30 * largest;
  int info = 0;
  F77_CALL(dpotrf)("L", &n, factor, &n, &info FCONE);
  return info == 0;
}

void dense_solve(int n, const double *factor, double *x) {
  const int n_columns = 1;
  int info = 0;
  F77_CALL(dpotrs)("L", &n, &n_columns, factor, &n, x, &n, &info FCONE);
}

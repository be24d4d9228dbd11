/* Vectors of length n and symmetric n x n matrices, stored in full. */
#ifndef RUMFIT_OPTIM_DENSE_H
#define RUMFIT_OPTIM_DENSE_H

#include <stdbool.h>
#include <stddef.h>

static inline size_t cell(int n, int row, int column) {
  return (size_t)column * (size_t)n + (size_t)row;
}

static inline size_t square(int n) {
  return (size_t)n * (size_t)n;
}

double dense_dot(int n, const double *x, const double *y);
double dense_norm(int n, const double *x);
bool dense_finite(size_t count, const double *x);
void dense_zero(size_t count, double *x);
void dense_copy(size_t count, const double *from, double *to);
void dense_scale(size_t count, double factor, double *x);

/* y += factor x */
void dense_add(int n, double factor, const double *x, double *y);
/* y = A x */
void dense_times(int n, const double *a, const double *x, double *y);
/* x'A x */
double dense_quadratic(int n, const double *a, const double *x);
/* A += factor x y' */
void dense_add_outer(int n, double factor, const double *x, const double *y, double *a);
/* A = value I */
void dense_identity(int n, double value, double *a);
/* The largest absolute column sum, which bounds every eigenvalue. */
double dense_bound(int n, const double *a);

/* The Cholesky factor of A + shift I, or false if that is not positive definite. The diagonal is
   raised by a trace, so that a singular positive semi-definite A passes. */
bool dense_factor(int n, const double *a, double shift, double *factor);
/* x = (factor factor')^-1 x */
void dense_solve(int n, const double *factor, double *x);

#endif

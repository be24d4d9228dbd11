/* How far a mean over points may be from the integral. */
#ifndef RUMFIT_DRAWS_VARIANCE_H
#define RUMFIT_DRAWS_VARIANCE_H

#include <stdbool.h>

/* The variance of the mean over its square: from the spread of independent draws, and otherwise,
   roughly and too high, from the difference between the two halves of the points. With the n terms
   scaled to sum to 1, `square` is the sum of their squares and `first` that of the first n / 2. */
static inline double variance_of_mean(bool independent, int n, double square, double first) {
  const int half = n / 2;
  if (n < 2)
    return 0;
  if (independent)
    return (square * n - 1) / (n - 1);
  const double gap = 0.5 * n * (first / half - (1 - first) / (n - half));
  return gap * gap;
}

/* A likelihood's relative variance: as estimated for its points; and as if they were independent,
   which tells how many of them count. */
typedef struct {
  double own, independent;
} variances;

#endif

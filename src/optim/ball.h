/* The maximum of g's - s'Bs/2 in a ball, by Cholesky factorisations (More and Sorensen, 1983). */
#ifndef RUMFIT_OPTIM_BALL_H
#define RUMFIT_OPTIM_BALL_H

#include <stdbool.h>

typedef struct {
  int n;
  double *factor;        /* n x n */
  double *trial, *spare; /* n each */
} ball_work;

/* The step is at most a tenth longer than `radius`, except that Newton's step for a positive
   definite B is taken up to the length `reach`. With an infinite radius, an indefinite B is
   shifted until it is positive definite. */
void ball_maximize(const ball_work *work, const double *b, const double *g, double radius,
                   double reach, double *step);

/* Whether B has a negative eigenvalue beyond what rounding or differencing explains. */
bool ball_is_saddle(const ball_work *work, const double *b);

#endif

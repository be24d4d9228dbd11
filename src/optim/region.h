/* The feasible set as seen from the current point, and steps within it. Gradients, matrices and
   steps are in the units of theta / scale. */
#ifndef RUMFIT_OPTIM_REGION_H
#define RUMFIT_OPTIM_REGION_H

#include "optim/ball.h"
#include "optim/face.h"

typedef struct {
  const optim_problem *problem;
  face held;
  ball_work ball;
  const double *gradient;
  double *slack, *room; /* n_rows: the distance to each row; the same for the tangent cone */
  double *ascent;       /* n: the gradient projected on the cone of feasible directions */
  double *matrix;       /* n x n, when there are rows */
  double *position, *target, *slope, *base; /* n each */
} region;

region region_new(const optim_problem *problem);

/* Moves theta to the nearest feasible point; false if there is none. */
bool region_enter(region *r, double *theta);

/* Looks from theta, which has this gradient, and sets `ascent`. */
void region_centre(region *r, const double *theta, const double *gradient);

/* A feasible step that raises the model g's - s'Bs/2; returns the gain. For `radius` and `reach`
   see ball_maximize(). */
double region_step(region *r, const double *b, double radius, double reach, double *step);

/* The model's gain from a step. */
double region_gain(const region *r, const double *b, const double *step);

/* The largest multiple of a step from region_step() that is feasible: at least 1. */
double region_longest(const region *r, const double *step);

/* Whether the model curves upwards in a direction that the binding rows leave free. */
bool region_is_saddle(region *r, const double *b);

/* to = from + multiple step scale, exactly on any bound that it reaches. */
void region_move(const region *r, const double *from, double multiple, const double *step,
                 double *to);

#endif

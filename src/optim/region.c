#include "optim/region.h"
#include "optim/dense.h"

#include <math.h>

/* A row is met when it is this close, relative to the size of its terms. */
static const double TOUCHING = 1e-12;

region region_new(const optim_problem *problem) {
  const int n = problem->n;
  void *(*const allocate)(size_t, size_t) = problem->allocate;
  return (region){.problem = problem,
                  .held = face_new(problem),
                  .ball = {.n = n,
                           .factor = allocate(square(n), sizeof(double)),
                           .trial = allocate(n, sizeof(double)),
                           .spare = allocate(n, sizeof(double))},
                  .slack = allocate(problem->n_rows, sizeof(double)),
                  .room = allocate(problem->n_rows, sizeof(double)),
                  .ascent = allocate(n, sizeof(double)),
                  .matrix = allocate(problem->n_rows > 0 ? square(n) : 0, sizeof(double)),
                  .position = allocate(n, sizeof(double)),
                  .target = allocate(n, sizeof(double)),
                  .slope = allocate(n, sizeof(double)),
                  .base = allocate(n, sizeof(double))};
}

static void measure_slack(region *r, const double *theta) {
  const optim_problem *p = r->problem;
  for (int row = 0; row < p->n_rows; row++) {
    const double *normal = face_normal(&r->held, row);
    double slack = p->limits[row], size = 1;
    for (int i = 0; i < p->n; i++) {
      const double term = normal[i] * theta[i] / p->scale[i];
      slack -= term;
      size += fabs(term);
    }
    r->slack[row] = fabs(slack) <= TOUCHING * size ? 0 : slack;
  }
}

void region_move(const region *r, const double *from, double multiple, const double *step,
                 double *to) {
  const optim_problem *p = r->problem;
  for (int i = 0; i < p->n; i++) {
    to[i] = from[i] + multiple * step[i] * p->scale[i];
    const double near = TOUCHING * (p->scale[i] + fabs(to[i]));
    if (to[i] - p->lower[i] <= near)
      to[i] = p->lower[i];
    else if (p->upper[i] - to[i] <= near)
      to[i] = p->upper[i];
  }
}

bool region_enter(region *r, double *theta) {
  /* The second pass removes the rounding error of a long first move. */
  for (int pass = 0; pass < 2; pass++) {
    measure_slack(r, theta);
    dense_zero(r->problem->n, r->position);
    if (!face_project(&r->held, r->slack, r->position) && pass == 0)
      return false;
    region_move(r, theta, 1, r->position, theta);
  }
  return true;
}

/* Holds the rows against which the gradient presses. */
static void hold_binding_rows(region *r) {
  dense_copy(r->problem->n, r->gradient, r->ascent);
  face_project(&r->held, r->room, r->ascent);
  face_restrict(&r->held, r->ascent);
}

void region_centre(region *r, const double *theta, const double *gradient) {
  r->gradient = gradient;
  measure_slack(r, theta);
  for (int row = 0; row < r->problem->n_rows; row++)
    r->room[row] = r->problem->equality[row] || r->slack[row] <= 0 ? 0 : INFINITY;
  hold_binding_rows(r);
}

double region_gain(const region *r, const double *b, const double *step) {
  const int n = r->problem->n;
  return dense_dot(n, r->gradient, step) - dense_quadratic(n, b, step) / 2;
}

/* Cuts `multiple` to where from + multiple direction first meets a row, and returns that row or
   -1. A NULL `from` is the centre. */
static int first_block(const region *r, const double *from, const double *direction,
                       double *multiple) {
  const int n = r->problem->n;
  const double parallel = TOUCHING * dense_norm(n, direction);
  int block = -1;
  for (int row = 0; row < r->problem->n_rows; row++) {
    const double *normal = face_normal(&r->held, row);
    const double approach = dense_dot(n, normal, direction);
    if (approach <= parallel || r->problem->equality[row])
      continue;
    const double gap = fmax(0, r->slack[row] - (from ? dense_dot(n, normal, from) : 0));
    if (gap < *multiple * approach) {
      *multiple = gap / approach;
      block = row;
    }
  }
  return block;
}

double region_longest(const region *r, const double *step) {
  double multiple = INFINITY;
  first_block(r, NULL, step, &multiple);
  return fmax(1, multiple);
}

static const double *restricted(region *r, const double *b) {
  if (r->held.size == 0)
    return b;
  dense_copy(square(r->problem->n), b, r->matrix);
  face_restrict_matrix(&r->held, r->matrix);
  return r->matrix;
}

/* Sets `target` to the way from `position` to the model's maximum on the face through it. The
   face cuts the ball in a smaller ball, centred on its nearest point `base`. */
static bool aim_within_face(region *r, const double *b, double radius, double reach) {
  const int n = r->problem->n;
  dense_copy(n, r->position, r->target);
  face_restrict(&r->held, r->target);
  for (int i = 0; i < n; i++)
    r->base[i] = r->position[i] - r->target[i];
  const double left = radius * radius - dense_dot(n, r->base, r->base);
  if (!(left > 0) || r->held.size == n)
    return false;
  dense_times(n, b, r->base, r->slope);
  for (int i = 0; i < n; i++)
    r->slope[i] = r->gradient[i] - r->slope[i];
  face_restrict(&r->held, r->slope);
  ball_maximize(&r->ball, restricted(r, b), r->slope, sqrt(left), reach, r->target);
  dense_add(n, -1, r->position, r->target);
  face_restrict(&r->held, r->target);
  return true;
}

static void keep_if_better(const region *r, const double *b, const double *candidate, double *gain,
                           double *step) {
  const double candidate_gain = region_gain(r, b, candidate);
  if (candidate_gain > *gain) {
    *gain = candidate_gain;
    dense_copy(r->problem->n, candidate, step);
  }
}

/* Offers from + multiple sign direction, cut where it meets a row. */
static void offer_ray(region *r, const double *b, const double *from, double multiple,
                      const double *direction, double *gain, double *step) {
  const int n = r->problem->n;
  double share = 1;
  for (int i = 0; i < n; i++)
    r->slope[i] = multiple * direction[i];
  first_block(r, from, r->slope, &share);
  for (int i = 0; i < n; i++)
    r->slope[i] = from[i] + share * r->slope[i];
  keep_if_better(r, b, r->slope, gain, step);
}

/* Convergence needs every step to gain as much as the best along the projected gradient. */
static void offer_cauchy_step(region *r, const double *b, double radius, double *gain,
                              double *step) {
  const int n = r->problem->n;
  const double length = dense_norm(n, r->ascent), curvature = dense_quadratic(n, b, r->ascent);
  const double multiple =
      fmin(radius / length, curvature > 0 ? length * length / curvature : INFINITY);
  if (length > 0 && isfinite(multiple))
    offer_ray(r, b, r->position, multiple, r->ascent, gain, step);
}

double region_step(region *r, const double *b, double radius, double reach, double *step) {
  const int n = r->problem->n;
  double gain = 0;
  dense_zero(n, step);
  dense_zero(n, r->position);
  hold_binding_rows(r);
  offer_cauchy_step(r, b, radius, &gain, step);
  while (aim_within_face(r, b, radius, reach)) {
    double share = 1;
    const int block = first_block(r, r->position, r->target, &share);
    /* At a saddle point on a bound, the way up is the opposite of the blocked one. */
    if (share == 0 && isfinite(radius) && dense_norm(n, r->position) == 0)
      offer_ray(r, b, r->position, -1, r->target, &gain, step);
    dense_add(n, share, r->target, r->position);
    keep_if_better(r, b, r->position, &gain, step);
    if (block < 0 || !face_add(&r->held, block))
      break;
  }
  return gain;
}

bool region_is_saddle(region *r, const double *b) {
  hold_binding_rows(r);
  return ball_is_saddle(&r->ball, restricted(r, b));
}

/* Maximises a smooth function, given as function pointers, under bounds and linear constraints.

   Matrices are dense and column-major. The optimisers own no resource: all memory comes from
   `allocate`, so any callback may leave by a long jump. */
#ifndef RUMFIT_OPTIM_OPTIM_H
#define RUMFIT_OPTIM_OPTIM_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
  METHOD_AUTO,
  METHOD_BTRDA,
  METHOD_BTR,
  METHOD_NEWTON,
  METHOD_BHHH,
  METHOD_BHHH2,
  METHOD_STEEPEST,
  METHOD_BFGS,
  METHOD_DFP
} optim_method;
typedef enum {
  HESSIAN_AUTO,
  HESSIAN_EXACT,
  HESSIAN_BHHH,
  HESSIAN_BFGS,
  HESSIAN_HYBRID
} optim_hessian;
typedef enum { SEARCH_WOLFE, SEARCH_GOLDEN, SEARCH_FIXED } optim_search;
typedef enum { FIRST_BHHH, FIRST_BHHH2, FIRST_IDENTITY } optim_first;
typedef enum { CRITERION_RELATIVE, CRITERION_STEP, CRITERION_SCALED } optim_criterion;
typedef enum { DRAWS_NONE, DRAWS_ANY, DRAWS_DOUBLING } optim_draw_step;
typedef enum {
  STATUS_CONVERGED,
  STATUS_WITHIN_NOISE, /* converged: the gradient is small against the simulation error */
  STATUS_ROUNDING,     /* converged: stationary as far as rounding lets one tell */
  STATUS_ITERATIONS,
  STATUS_STALLED,
  STATUS_DIVERGED,
  STATUS_BAD_START,
  STATUS_INFEASIBLE
} optim_status;

enum { WANT_GRADIENT = 1, WANT_HESSIAN = 2, WANT_BHHH = 4 };

/* The most points that a method holds at once. */
enum { OPTIM_SLOTS = 4 };

typedef struct {
  int slot;      /* which of the method's points this is, for callers that keep more about each */
  int want;      /* the derivatives asked for */
  int n_draws;   /* the draws asked for */
  double *theta; /* n parameters */
  double value;
  double variance;  /* of the value, from simulation */
  double *gradient; /* n */
  double *hessian;  /* n x n */
  double *bhhh;     /* n x n: the sum of the outer products of the units' scores */
} optim_point;

typedef struct {
  const optim_point *point;
  double relative_gradient;
  double step;             /* root mean square change of the parameters */
  const double *curvature; /* n x n: the model of minus the Hessian of theta / scale, or NULL */
} optim_iterate;

typedef struct {
  int n;
  double n_obs;        /* terms of the sum: the value is of this order */
  double n_units;      /* independent units, whose scores make up `bhhh` */
  bool has_hessian;    /* if not, the gradient is differenced where a Hessian is needed */
  double hessian_cost; /* of a pass with the Hessian, in passes with the gradient */
  bool has_bhhh;
  int n_draws; /* the full number, or 0 */
  optim_draw_step draw_step;
  const double *curvature; /* n x n: a first model of minus the Hessian of theta / scale, or NULL */
  const double *scale;     /* n typical sizes of a change in each parameter */

  /* The feasible set is normal_i . (theta / scale) <= limit_i, or = limit_i. These rows include
     the finite bounds, which `lower` and `upper` repeat so that they can be met exactly. */
  int n_rows;
  const double *normals; /* n x n_rows, columns of length one */
  const double *limits;
  const int *equality;
  const double *lower, *upper;

  void *context;
  /* Fills the value, the variance and the wanted derivatives. The value may be NaN or infinite. */
  void (*evaluate)(void *context, optim_point *point);
  /* Called at the start and after each iteration. */
  void (*report)(void *context, const optim_iterate *iterate);
  /* Memory that lasts until optim_maximize() is left. Never returns NULL. */
  void *(*allocate)(size_t count, size_t size);
} optim_problem;

typedef struct {
  optim_method method;
  optim_hessian hessian;
  optim_search search;
  optim_first first;
  optim_criterion criterion;
  double fixed_step, interval[2], tol;
  int max_iter;
} optim_control;

typedef struct {
  optim_status status;
  const optim_point *point; /* on the full number of draws; not evaluated if infeasible */
  optim_hessian hessian;    /* the trust region's last model */
  const double *curvature;  /* n x n: as in optim_problem, at the end; NULL if there is none */
} optim_result;

optim_result optim_maximize(const optim_problem *problem, const optim_control *control,
                            const double *start);

#endif

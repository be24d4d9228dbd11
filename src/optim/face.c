#include "optim/face.h"
#include "optim/dense.h"

#include <math.h>

/* A unit normal this close to the span of the others depends on them. */
static const double DEPENDENT = 1e-10;

face face_new(const optim_problem *problem) {
  const int n = problem->n, capacity = problem->n_rows < n ? problem->n_rows : n;
  return (face){.problem = problem,
                .capacity = capacity,
                .rows = problem->allocate(capacity, sizeof(int)),
                .basis = problem->allocate(cell(n, 0, capacity), sizeof(double)),
                .triangle = problem->allocate(square(capacity), sizeof(double)),
                .multipliers = problem->allocate(capacity, sizeof(double)),
                .weights = problem->allocate(capacity, sizeof(double)),
                .residual = problem->allocate(n, sizeof(double))};
}

const double *face_normal(const face *f, int row) {
  return f->problem->normals + cell(f->problem->n, 0, row);
}

bool face_holds(const face *f, int row) {
  for (int k = 0; k < f->size; k++)
    if (f->rows[k] == row)
      return true;
  return false;
}

/* normal = basis weights + residual, by Gram-Schmidt done twice; returns |residual|. */
static double split_normal(const face *f, int row) {
  const int n = f->problem->n;
  dense_copy(n, face_normal(f, row), f->residual);
  dense_zero(f->size, f->weights);
  for (int pass = 0; pass < 2; pass++)
    for (int k = 0; k < f->size; k++) {
      const double *column = f->basis + cell(n, 0, k);
      const double weight = dense_dot(n, column, f->residual);
      dense_add(n, -weight, column, f->residual);
      f->weights[k] += weight;
    }
  return dense_norm(n, f->residual);
}

bool face_add(face *f, int row) {
  const int n = f->problem->n, k = f->size;
  const double length = split_normal(f, row);
  if (length <= DEPENDENT || k == f->capacity)
    return false;
  for (int i = 0; i < n; i++)
    f->basis[cell(n, i, k)] = f->residual[i] / length;
  dense_copy(k, f->weights, f->triangle + cell(f->capacity, 0, k));
  f->triangle[cell(f->capacity, k, k)] = length;
  f->rows[f->size++] = row;
  return true;
}

static void release(face *f, int position) {
  const int size = f->size;
  f->size = position;
  for (int k = position + 1; k < size; k++) {
    f->multipliers[f->size] = f->multipliers[k];
    face_add(f, f->rows[k]);
  }
}

void face_restrict(const face *f, double *x) {
  const int n = f->problem->n;
  for (int k = 0; k < f->size; k++) {
    const double *column = f->basis + cell(n, 0, k);
    dense_add(n, -dense_dot(n, column, x), column, x);
  }
  if (f->size == n)
    dense_zero(n, x);
}

/* The only coordinate that q involves, as for a bound, or -1. */
static int sole_coordinate(int n, const double *q) {
  int found = -1;
  for (int i = 0; i < n; i++) {
    if (q[i] != 0 && found >= 0)
      return -1;
    if (q[i] != 0)
      found = i;
  }
  return found;
}

void face_restrict_matrix(const face *f, double *b) {
  const int n = f->problem->n;
  const double bound = f->size > 0 ? dense_bound(n, b) : 0, filler = bound > 0 ? bound / n : 1;
  for (int k = 0; k < f->size; k++) {
    /* (I - qq') B (I - qq') + filler qq' */
    const double *q = f->basis + cell(n, 0, k);
    const int j = sole_coordinate(n, q);
    if (j >= 0) {
      for (int i = 0; i < n; i++)
        b[cell(n, i, j)] = b[cell(n, j, i)] = i == j ? filler : 0;
      continue;
    }
    dense_times(n, b, q, f->residual);
    const double along = dense_dot(n, q, f->residual);
    dense_add_outer(n, -1, q, f->residual, b);
    dense_add_outer(n, -1, f->residual, q, b);
    dense_add_outer(n, along + filler, q, q, b);
  }
}

/* Turns the weights on the basis into weights on the normals held. */
static void back_substitute(const face *f) {
  for (int k = f->size - 1; k >= 0; k--) {
    f->weights[k] /= f->triangle[cell(f->capacity, k, k)];
    dense_add(k, -f->weights[k], f->triangle + cell(f->capacity, 0, k), f->weights);
  }
}

/* The inequality whose multiplier reaches zero first, if it does so before `move`. */
static int first_to_release(const face *f, double *move) {
  int position = -1;
  for (int k = 0; k < f->size; k++)
    if (!f->problem->equality[f->rows[k]] && f->weights[k] > DEPENDENT &&
        f->multipliers[k] / f->weights[k] < *move) {
      *move = f->multipliers[k] / f->weights[k];
      position = k;
    }
  return position;
}

/* A step of Goldfarb and Idnani's (1983) dual method: moves x within the face until it meets the
   row, releasing the inequalities that stop binding on the way. */
static bool enforce(face *f, int row, double room, double *x) {
  const int n = f->problem->n;
  double multiplier = 0;
  for (;;) {
    const double excess = dense_dot(n, face_normal(f, row), x) - room;
    const double length = split_normal(f, row);
    back_substitute(f);
    double move = length > DEPENDENT ? excess / (length * length) : INFINITY;
    const int position = first_to_release(f, &move);
    if (!isfinite(move))
      return false;
    dense_add(n, -move, f->residual, x);
    dense_add(f->size, -move, f->weights, f->multipliers);
    multiplier += move;
    if (position < 0)
      break;
    release(f, position);
  }
  if (face_add(f, row))
    f->multipliers[f->size - 1] = multiplier;
  return true;
}

static int most_violated(const face *f, const double *room, const double *x, double tolerance) {
  int worst = -1;
  for (int row = 0; row < f->problem->n_rows; row++) {
    if (isinf(room[row]) || f->problem->equality[row] || face_holds(f, row))
      continue;
    const double excess = dense_dot(f->problem->n, face_normal(f, row), x) - room[row];
    if (excess > tolerance) {
      tolerance = excess;
      worst = row;
    }
  }
  return worst;
}

bool face_project(face *f, const double *room, double *x) {
  const int n = f->problem->n, n_rows = f->problem->n_rows;
  const double size = dense_norm(n, x);
  f->size = 0;
  for (int row = 0; row < n_rows; row++)
    if (f->problem->equality[row] && !enforce(f, row, room[row], x) &&
        fabs(dense_dot(n, face_normal(f, row), x) - room[row]) > 1e-9 * (1 + dense_norm(n, x)))
      return false;
  for (int i = 0; i < 20 * (n_rows + 1); i++) {
    const int row = most_violated(f, room, x, 1e-13 * (size + dense_norm(n, x)));
    if (row < 0)
      return true;
    if (!enforce(f, row, room[row], x))
      return false;
  }
  return false;
}

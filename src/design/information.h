/* The inverse M of a design's information, for a vector of the prior's draws, and what one task
   does to it (Meyer and Nachtsheim, 1995).

   With Z a task's rows less its last one, and p its probabilities, the task adds Z'WZ, where the
   inverse of W is diag(1 / p) + 1 / p_last and det W is the product of all p. So it multiplies the
   determinant by det W det(inverse W + ZMZ'), which is of the size of the task. */
#ifndef RUMFIT_DESIGN_INFORMATION_H
#define RUMFIT_DESIGN_INFORMATION_H

#include "design/plan.h"
#include "simd/elementary.h"

/* The information that a design has before its first task, for columns of the size 1. */
#define RIDGE 1e-6
/* The part of a task that stays when it is taken out, so that M exists in the smallest design. */
#define TRACE_LEFT 1e-6
/* No alternative falls further than this below the best; its information is then nil anyway. */
#define WIDEST_GAP 20.0

/* A row, or a change to one, without its zeros. */
typedef struct {
  int n;
  int *column;
  double *value;
} sparse_row;

typedef struct {
  vec *beta;    /* [n_coefs] */
  vec *inverse; /* [n_coefs][n_coefs] M */
  vec *log_det; /* [1] */
  vec *utility; /* [n_alternatives] of the task in hand, whose rows are X */
  vec *solved;  /* [n_alternatives][n_coefs] XM */
  vec *gram;    /* [n_alternatives][n_alternatives] XMX' */
} draw_state;

INLINE vec sparse_dot(const sparse_row *x, const vec *y) {
  vec sum = {0};
  for (int i = 0; i < x->n; i++)
    sum += x->value[i] * y[x->column[i]];
  return sum;
}

/* Adds xM to `to`. */
INLINE void add_solved(const sparse_row *x, const vec *inverse, size_t n, vec *restrict to) {
  for (int i = 0; i < x->n; i++) {
    const vec *row = inverse + x->column[i] * n;
    const double value = x->value[i];
    for (size_t k = 0; k < n; k++)
      to[k] += value * row[k];
  }
}

static void take_in_hand(const draw_state *s, const sparse_row *x, int n_rows, size_t n) {
  memset(s->solved, 0, sizeof(vec) * n_rows * n);
  for (int j = 0; j < n_rows; j++) {
    s->utility[j] = sparse_dot(x + j, s->beta);
    add_solved(x + j, s->inverse, n, s->solved + j * n);
    for (int k = 0; k <= j; k++)
      s->gram[j * n_rows + k] = s->gram[k * n_rows + j] = sparse_dot(x + k, s->solved + j * n);
  }
}

/* Factors inverse W + weight ZMZ' as LDL', into `factor` with 1 / D on its diagonal. Returns what
   `weight` times the task multiplies the determinant by. `gram` need only have its lower half. */
INLINE vec task_factor(const vec *utility, const vec *gram, const int n, double weight,
                       vec *factor) {
  const int last = n - 1;
  vec rarity[MOST_ALTERNATIVES], peak = utility[0], sum = {0}, ratio = splat(1);
  for (int j = 1; j < n; j++)
    peak = vec_max(peak, utility[j]);
  for (int j = 0; j < n; j++)
    sum += rarity[j] = vec_exp2(vec_max(utility[j] - peak, splat(-WIDEST_GAP)) * LOG2_E);
  const vec each = 1 / sum;
  for (int j = 0; j < n; j++) {
    ratio *= rarity[j] * each;
    rarity[j] = sum / rarity[j];
  }
  const vec *end = gram + (size_t)last * n;
  for (int j = 0; j < last; j++) {
    vec scaled[MOST_ALTERNATIVES];
    for (int k = 0; k <= j; k++) {
      vec x = rarity[last] + weight * (gram[j * n + k] - end[j] - end[k] + end[last]);
      for (int m = 0; m < k; m++)
        x -= scaled[m] * factor[k * n + m];
      if (k < j) {
        scaled[k] = x;
        factor[j * n + k] = x * factor[k * n + k];
      } else {
        ratio *= x += rarity[j];
        factor[j * n + j] = 1 / x;
      }
    }
  }
  return ratio;
}

/* Adds `weight` times the task in hand to the information. `solved` is spent. */
static void add_task(const draw_state *s, int n_rows, size_t n, double weight) {
  vec factor[MOST_ALTERNATIVES * MOST_ALTERNATIVES];
  const int last = n_rows - 1;
  *s->log_det += vec_log(task_factor(s->utility, s->gram, n_rows, weight, factor));
  for (int j = 0; j < last; j++) {
    vec *z = s->solved + j * n;
    for (size_t k = 0; k < n; k++) {
      z[k] -= s->solved[last * n + k];
      for (int m = 0; m < j; m++)
        z[k] -= factor[j * n_rows + m] * s->solved[m * n + k];
    }
  }
  for (size_t i = 0; i < n; i++) {
    vec *row = s->inverse + i * n;
    for (int j = 0; j < last; j++) {
      const vec *z = s->solved + j * n, by = weight * factor[j * n_rows + j] * z[i];
      for (size_t k = 0; k <= i; k++)
        row[k] -= by * z[k];
    }
    for (size_t k = 0; k < i; k++)
      s->inverse[k * n + i] = row[k];
  }
}

/* The utilities and the lower half of XMX' after the rows have changed by `change`. */
INLINE void changed_task(const draw_state *s, const sparse_row *change, const int n_rows, size_t n,
                         vec *utility, vec *gram) {
  for (int j = 0; j < n_rows; j++) {
    const sparse_row *d = change + j;
    utility[j] = s->utility[j] + sparse_dot(d, s->beta);
    for (int k = 0; k <= j; k++) {
      vec x = s->gram[j * n_rows + k] + sparse_dot(d, s->solved + k * n) +
              sparse_dot(change + k, s->solved + j * n);
      for (int i = 0; change[k].n > 0 && i < d->n; i++)
        x += d->value[i] * sparse_dot(change + k, s->inverse + d->column[i] * n);
      gram[j * n_rows + k] = x;
    }
  }
}

#endif

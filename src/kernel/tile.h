/* A tile is what a kernel works on: a block of lanes with a utility for each leaf. The lanes are
   either consecutive situations, or draws for one situation. A lane that has no row for a leaf is
   ABSENT. A tile holds all that its kernel needs, so a person may have several. */
#ifndef RUMFIT_KERNEL_TILE_H
#define RUMFIT_KERNEL_TILE_H

#include "draws/points.h"
#include "kernel/facts.h"
#include "model/scale.h"
#include "simd/elementary.h"

typedef struct kernel kernel;

/* For a kernel that simulates its errors; see error_draws.h. */
typedef struct {
  int n;                   /* the points of a situation; across draws, of each lane */
  const point_set *points; /* these three serve a tile of situations */
  uint32_t replicate;
  bool independent;
  uint64_t key;   /* and these a tile of draws */
  int first_draw; /* -1 gives every lane the same points */
  int outcome;    /* its number in a joint model, which keeps the outcomes' keys apart */
} error_plan;

/* A place is a leaf, or one of the kernel's own after them. */
typedef struct {
  block scale, scale_slope;
  block log_p;    /* of the outcome; after a prediction, the logsum */
  block variance; /* of log_p, where a tile of situations simulates it; else 0 */
  error_plan errors;
  const block *coef; /* [n_varying] across draws */
  const kernel *kernel;
  const model *model;
  const kernel_spec *spec;
  void *own;          /* the kernel's scratch space */
  const double *slot; /* the kernel's slots */
  int first, n_situations;
  bool across_draws;
  int n_leaves;
  int *place;           /* [rows of the tile] */
  block *value, *slope; /* [places] utility, and the derivative of log_p by it */
  block *kernel_slope;  /* [kernel slots] the derivative of log_p by each */
} tile;

struct kernel {
  kernel_facts facts;
  /* Returns its scratch space; `stride` is 0 unless a Hessian is wanted. May be NULL. */
  void *(*lay)(arena *a, const tile *t, size_t stride);
  /* Sets `place` and `n_leaves`. NULL gives a situation's row i the leaf i. */
  void (*arrange)(tile *t);
  /* Sets log_p. With `gradient`, sets slope and adds to kernel_slope. A kernel that applies the
     scale to more than the utilities adds the derivative through that, times the scale, to
     scale_slope. */
  void (*choose)(tile *t, bool gradient);
  /* Sets slope to the probabilities and log_p to the logsum. */
  void (*predict)(tile *t);
  /* After choose(), where facts.has_hessian() allows: adds the situations' weighted Hessians to a
     lower triangle. Its rows, and the lanes' scores, are `stride` apart. */
  void (*add_hessian)(const tile *t, const double *score, size_t stride, double *hessian);
};

/* Sets one lane, or all of them when `lane` is negative. */
INLINE void set_lane(block *b, int lane, double value) {
  if (lane < 0)
    block_fill(b, value);
  else
    b->lane[lane] = value;
}

/* The row at a leaf of a tile that is laid out in order, or -1 if the lane has none there. */
INLINE int tile_row(const tile *t, int lane, int leaf) {
  const int own = t->across_draws ? 0 : lane;
  if (own >= t->n_situations || leaf >= rows_in(t->model, t->first + own))
    return -1;
  return t->model->sets.first_row[t->first + own] + leaf;
}

/* Sets `to` to a leaf's values in a column of spec->observed, and to `otherwise` without a row. */
INLINE void tile_observed(const tile *t, int column, int leaf, double otherwise, block *to) {
  for (int lane = 0; lane < (t->across_draws ? 1 : BLOCK); lane++) {
    const int row = tile_row(t, lane, leaf);
    set_lane(to, t->across_draws ? -1 : lane, row < 0 ? otherwise : t->spec->observed[column][row]);
  }
}

/* Adds `factor` times a derivative by a situation's scale to those by the kernel's slots. */
INLINE void add_scale_slope(const kernel_spec *spec, const double *slot, int situation,
                            double scale, double factor, const block *slope, block *by_slot) {
  const int own = spec->scale[situation];
  add_times(by_slot + own, spec->n_scale_terms > 0 ? factor * scale / slot[own] : factor, slope);
  for (int k = 0; k < spec->n_scale_terms; k++)
    add_times(by_slot + first_scale_term(spec) + k, factor * scale * scale_term(spec, situation, k),
              slope);
}

/* The value of an alternative or nest that a lane lacks. It is finite, so zero times it is zero. */
#define ABSENT (-1e200)

/* Sets share[i] to exp(x[i]) over the sum of these, and `logsum` to the sum's logarithm. `share`
   may be `x`. */
INLINE void softmax(const block *x, int n, block *share, block *logsum) {
  block peak = x[0], sum = {0};
  if (n == 1) {
    *logsum = peak;
    block_fill(share, 1);
    return;
  }
  for (int i = 1; i < n; i++)
    BY_VEC(&peak, vec_max(x[i].v[u], peak.v[u]));
  for (int i = 0; i < n; i++) {
    EACH_VEC (u) {
      share[i].v[u] = vec_exp(x[i].v[u] - peak.v[u]);
      sum.v[u] += share[i].v[u];
    }
  }
  BY_VEC(logsum, peak.v[u] + vec_log(sum.v[u]));
  BY_VEC(&sum, 1 / sum.v[u]);
  for (int i = 0; i < n; i++)
    BY_VEC(share + i, share[i].v[u] * sum.v[u]);
}

#endif

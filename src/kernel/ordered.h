/* The ordered logit and probit kernels. A row's alternative is a level k, whose probability is
   F(upper) - F(lower), where these bounds are thresholds k and k - 1 less the first row's utility.
   The kernel's own slots are the thresholds, and then for each observed column what a unit of it
   adds to each of them. With `scales_own`, a scale multiplies thresholds and utility alike. No form
   below subtracts two probabilities near 1. */
#ifndef RUMFIT_KERNEL_ORDERED_H
#define RUMFIT_KERNEL_ORDERED_H

#include "draws/normal_cdf.h"
#include "kernel/tile.h"
#include "model/indexed.h"
#include "simd/matrix.h"

/* Stands for an infinite threshold. Its square is finite. */
#define FAR_THRESHOLD 1e100

/* A level's thresholds, and with g their gap, log(1 - exp(-g)) and its derivative. */
enum { LEVEL_LOWER, LEVEL_UPPER, LEVEL_LOG_GAP, LEVEL_GAP_SLOPE, LEVEL_FIELDS };

typedef struct {
  block lower, upper;       /* the bounds */
  block by_lower, by_upper; /* the derivatives of log P by them */
  block log_gap, gap_slope;
  block lower_curve, upper_curve, cross_curve; /* its second derivatives, if `curved` */
  int level[BLOCK];                            /* from 0 */
  double *table;                               /* [levels][LEVEL_FIELDS] */
  bool ready, curved;
} ordered_space;

/* Sets log P, and the derivatives by the bounds. */
typedef void interval_law(ordered_space *s, block *log_p);

static void *ordered_lay(arena *a, const tile *t, size_t stride) {
  ordered_space s = {.curved = stride > 0};
  TAKE(s.table, (size_t)LEVEL_FIELDS * t->spec->n_alternatives);
  return keep(a, &s, sizeof s);
}

INLINE int n_thresholds(const tile *t) {
  return t->spec->n_alternatives - 1;
}

INLINE bool has_own_thresholds(const tile *t) {
  return t->spec->scales_own || t->spec->n_observed > 0;
}

INLINE double threshold_scale(const tile *t, int lane) {
  return t->spec->scales_own ? t->scale.lane[lane] : 1;
}

/* Thresholds out of order make every probability NaN, so that no optimiser stays there. */
static void ordered_tabulate(const tile *t, ordered_space *s) {
  const int n = n_thresholds(t);
  bool known = s->ready, rising = true;
  for (int k = 0; known && k < n; k++)
    known = s->table[k * LEVEL_FIELDS + LEVEL_UPPER] == t->slot[k];
  if (known)
    return;
  for (int k = 1; k < n; k++)
    rising &= t->slot[k - 1] <= t->slot[k];
  for (int k = 0; k <= n; k++) {
    double *level = s->table + (size_t)k * LEVEL_FIELDS;
    level[LEVEL_LOWER] = !rising ? NAN : k > 0 ? t->slot[k - 1] : -FAR_THRESHOLD;
    level[LEVEL_UPPER] = k < n ? t->slot[k] : FAR_THRESHOLD;
    const double gap = level[LEVEL_UPPER] - level[LEVEL_LOWER];
    level[LEVEL_LOG_GAP] = log(-expm1(-gap));
    level[LEVEL_GAP_SLOPE] = 1 / expm1(gap);
  }
  s->ready = true;
}

/* As a row of the table, for level k of a situation that has thresholds of its own. */
static void own_level(const tile *t, int row, int k, double scale, double *level) {
  const int n = n_thresholds(t);
  double before = -INFINITY;
  bool rising = true;
  level[LEVEL_LOWER] = -FAR_THRESHOLD, level[LEVEL_UPPER] = FAR_THRESHOLD;
  for (int l = 0; l < n; l++) {
    double threshold = t->slot[l];
    for (int c = 0; c < t->spec->n_observed; c++)
      threshold += t->slot[(c + 1) * n + l] * t->spec->observed[c][row];
    rising &= threshold >= before;
    before = threshold;
    if (l == k - 1 || l == k)
      level[l == k ? LEVEL_UPPER : LEVEL_LOWER] = scale * threshold;
  }
  if (!rising)
    level[LEVEL_LOWER] = NAN;
  const double gap = level[LEVEL_UPPER] - level[LEVEL_LOWER];
  level[LEVEL_LOG_GAP] = log(-expm1(-gap));
  level[LEVEL_GAP_SLOPE] = 1 / expm1(gap);
}

INLINE void ordered_bounds(const tile *t, ordered_space *s, int leaf) {
  double own[LEVEL_FIELDS];
  ordered_tabulate(t, s);
  for (int i = 0; i < (t->across_draws ? 1 : BLOCK); i++) {
    const int row = tile_row(t, i, leaf), lane = t->across_draws ? -1 : i;
    s->level[i] = row < 0 ? 0 : t->spec->alternative[row] - 1;
    const double *level = s->table + (size_t)s->level[i] * LEVEL_FIELDS;
    if (row >= 0 && has_own_thresholds(t)) {
      own_level(t, row, s->level[i], threshold_scale(t, i), own);
      level = own;
    }
    set_lane(&s->lower, lane, level[LEVEL_LOWER]);
    set_lane(&s->upper, lane, level[LEVEL_UPPER]);
    set_lane(&s->log_gap, lane, level[LEVEL_LOG_GAP]);
    set_lane(&s->gap_slope, lane, level[LEVEL_GAP_SLOPE]);
  }
  BY_VEC(&s->lower, s->lower.v[u] - t->value->v[u]);
  BY_VEC(&s->upper, s->upper.v[u] - t->value->v[u]);
}

/* F(b) - F(a) = F(b) F(-a) (1 - exp(a - b)). */
static inline void logistic_interval(ordered_space *s, block *log_p) {
  const vec zero = splat(0), one = splat(1);
  EACH_VEC (u) {
    const vec a = s->lower.v[u], b = s->upper.v[u], gap_slope = s->gap_slope.v[u];
    const vec tail_a = vec_exp(-vec_abs(a)), tail_b = vec_exp(-vec_abs(b));
    const vec both = (1 + tail_a) * (1 + tail_b), inverse = 1 / both;
    const vec large_a = inverse * (1 + tail_b), large_b = inverse * (1 + tail_a);
    log_p->v[u] = vec_min(zero, b) - vec_max(zero, a) - vec_log(both) + s->log_gap.v[u];
    s->by_lower.v[u] = -large_a * CHOOSE(a > zero, one, tail_a) - gap_slope;
    s->by_upper.v[u] = large_b * CHOOSE(b > zero, tail_b, one) + gap_slope;
    if (s->curved) {
      s->cross_curve.v[u] = gap_slope * (1 + gap_slope);
      s->lower_curve.v[u] = -tail_a * large_a * large_a - s->cross_curve.v[u];
      s->upper_curve.v[u] = -tail_b * large_b * large_b - s->cross_curve.v[u];
    }
  }
}

/* The interval is reflected to lie mostly below zero, and the mass below its outer end is taken
   from that below its inner end, both in units of the latter's exponential. */
static inline void normal_interval(ordered_space *s, block *log_p) {
  block inner_end, outer_end;
  normal_mass inner, outer;
  BY_VEC(&inner_end, vec_min(s->upper.v[u], -s->lower.v[u]));
  BY_VEC(&outer_end, vec_min(-s->upper.v[u], s->lower.v[u]));
  normal_below(&inner_end, &inner);
  normal_below(&outer_end, &outer);
  EACH_VEC (u) {
    const vec a = s->lower.v[u], b = s->upper.v[u];
    const vec_bits reflected = (vec_bits)(-a < b);
    const vec lost = outer.factor.v[u] * vec_exp(outer.exponent.v[u] - inner.exponent.v[u]);
    const vec rest = inner.factor.v[u] - lost, inverse = 1 / rest;
    const vec by_inner = inner.hazard.v[u] * inner.factor.v[u] * inverse;
    const vec by_outer = outer.hazard.v[u] * lost * inverse;
    const vec by_a = -vec_blend(reflected, by_inner, by_outer);
    const vec by_b = vec_blend(reflected, by_outer, by_inner);
    const vec log_rest = CHOOSE(rest <= splat(0), splat(-INFINITY), vec_log(rest));
    /* The last term is zero, unless the thresholds are out of order. */
    log_p->v[u] = inner.exponent.v[u] + log_rest + 0 * a;
    s->by_lower.v[u] = by_a;
    s->by_upper.v[u] = by_b;
    if (s->curved) {
      s->cross_curve.v[u] = -by_a * by_b;
      s->lower_curve.v[u] = -by_a * (a + by_a);
      s->upper_curve.v[u] = -by_b * (b + by_b);
    }
  }
}

/* Adds the derivative by threshold k, which is `bound` above the utility, to those by the slots and
   the scale. It is that of one situation, in one lane or across draws in all. */
static void add_own_slope(tile *t, int situation, int k, const block *bound, const block *slope) {
  const int n = n_thresholds(t), row = tile_row(t, situation, 0);
  if (k < 0 || k >= n)
    return;
  const int last = t->across_draws ? BLOCK : situation + 1;
  for (int i = situation; t->spec->scales_own && i < last; i++)
    t->scale_slope.lane[i] += slope->lane[i] * (bound->lane[i] + t->value->lane[i]);
  for (int c = 0; c <= t->spec->n_observed; c++) {
    const double by = threshold_scale(t, situation) * (c == 0 ? 1 : t->spec->observed[c - 1][row]);
    for (int i = situation; i < last; i++)
      t->kernel_slope[c * n + k].lane[i] += by * slope->lane[i];
  }
}

INLINE void ordered_choose(tile *t, bool gradient, interval_law *law) {
  ordered_space *s = t->own;
  ordered_bounds(t, s, 0);
  law(s, &t->log_p);
  if (!gradient)
    return;
  blocks_clear(t->slope, t->n_leaves);
  BY_VEC(t->slope, -(s->by_lower.v[u] + s->by_upper.v[u]));
  if (has_own_thresholds(t)) {
    for (int i = 0; i < t->n_situations; i++) {
      add_own_slope(t, i, s->level[i] - 1, &s->lower, &s->by_lower);
      add_own_slope(t, i, s->level[i], &s->upper, &s->by_upper);
    }
    return;
  }
  block *by_threshold = t->kernel_slope;
  if (t->across_draws) {
    const int k = s->level[0];
    if (k > 0)
      BY_VEC(by_threshold + k - 1, by_threshold[k - 1].v[u] + s->by_lower.v[u]);
    if (k < t->spec->n_own)
      BY_VEC(by_threshold + k, by_threshold[k].v[u] + s->by_upper.v[u]);
    return;
  }
  /* An infinite threshold has the derivative 0, which may be added anywhere. */
  for (int i = 0; i < t->n_situations; i++) {
    const int k = s->level[i];
    by_threshold[k - (k > 0)].lane[i] += s->by_lower.lane[i];
    by_threshold[k - (k == t->spec->n_own)].lane[i] += s->by_upper.lane[i];
  }
}

/* There is no logsum. */
INLINE void ordered_predict(tile *t, interval_law *law) {
  for (int leaf = 0; leaf < t->n_leaves; leaf++) {
    t->value[leaf] = t->value[0];
    ordered_bounds(t, t->own, leaf);
    law(t->own, &t->log_p);
    BY_VEC(t->slope + leaf, vec_exp(t->log_p.v[u]));
  }
  block_fill(&t->log_p, NAN);
}

/* Each bound is a threshold less x'b. Here a situation is a person, and has one row. */
static void ordered_add_hessian(const tile *t, const double *score, size_t stride,
                                double *hessian) {
  (void)score;
  const model *m = t->model;
  const ordered_space *s = t->own;
  const int n_coefs = m->utility.n_coefs, n_dense = m->utility.n_dense;
  double by_index[BLOCK];
  for (int i = 0, situation = t->first; i < t->n_situations; i++, situation++) {
    const double weight = person_weight(m, situation), cross = weight * s->cross_curve.lane[i];
    const double lower = weight * s->lower_curve.lane[i], upper = weight * s->upper_curve.lane[i];
    const int k = s->level[i], below = n_coefs + k - (k > 0);
    const int above = n_coefs + k - (k == t->spec->n_own);
    by_index[i] = lower + 2 * cross + upper;
    const double *x = packed_x(m, situation);
    add_indexed_square(m, situation, x, by_index[i], hessian, stride);
    add_attributes(m, situation, x, -(lower + cross), hessian + below * stride);
    add_attributes(m, situation, x, -(upper + cross), hessian + above * stride);
    hessian[below * stride + below] += lower;
    hessian[above * stride + below] += cross;
    hessian[above * stride + above] += upper;
  }
  gram_add(hessian, stride, packed_x(m, t->first), n_dense, by_index, t->n_situations, n_dense);
}

static bool ordered_has_hessian(const model *m) {
  return is_linear(m) && !m->kernel.scale && m->kernel.n_observed == 0 && m->most.rows == 1;
}

static bool ordered_accepts(const kernel_spec *spec) {
  return spec->n_own > 0 &&
         spec->n_own == (spec->n_alternatives - 1) * (spec->n_observed + (int64_t)1);
}

static void ordered_logit_choose(tile *t, bool gradient) {
  ordered_choose(t, gradient, logistic_interval);
}

static void ordered_logit_predict(tile *t) {
  ordered_predict(t, logistic_interval);
}

static void ordered_probit_choose(tile *t, bool gradient) {
  ordered_choose(t, gradient, normal_interval);
}

static void ordered_probit_predict(tile *t) {
  ordered_predict(t, normal_interval);
}

#define ORDERED_KERNEL(link)                                                                       \
  {                                                                                                \
    .facts = {.name = "ordered_" #link,                                                            \
              .title = "ordered " #link,                                                           \
              .absolute = true,                                                                    \
              .one_index = true,                                                                   \
              .accepts = ordered_accepts,                                                          \
              .has_hessian = ordered_has_hessian},                                                 \
    .lay = ordered_lay, .choose = ordered_##link##_choose, .predict = ordered_##link##_predict,    \
    .add_hessian = ordered_add_hessian,                                                            \
  }

static const kernel ordered_logit_kernel = ORDERED_KERNEL(logit);
static const kernel ordered_probit_kernel = ORDERED_KERNEL(probit);

#endif

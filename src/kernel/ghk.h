/* The multinomial probit kernel, by the simulator of Geweke, Hajivassiliou and Keane.

   An alternative is best when the error of each rival, less its own, is below its lead in utility.
   With C the Cholesky factor of these differences, they are C x for standard normals x. Each x in
   turn is drawn below the limit that the earlier ones leave it, and the probability is the mean
   product of the chances of being below the limits. The last x is not drawn, so a situation of two
   alternatives is exact. Rivals come in the order of the alternatives, whatever that of the rows.

   The slots are the variances of the difference of each pair's errors, so no alternative is the
   reference here. The observed values are the situation's stream of points and, if given, a
   priority. Rivals are taken by falling priority, and then in the order of the alternatives. The
   simulation is the most accurate when the strongest come first, but it is smooth only while the
   order stays the same, which is why utilities do not decide it. */
#ifndef RUMFIT_KERNEL_GHK_H
#define RUMFIT_KERNEL_GHK_H

#include "draws/normal_cdf.h"
#include "draws/variance.h"
#include "kernel/alternatives.h"
#include "kernel/error_draws.h"

/* Triangles are stored by rows. */
typedef struct {
  error_draws draws;
  int n_rivals, own;       /* `own` is the alternative whose probability is wanted */
  int *leaf, *alternative; /* [rivals] */
  double *factor;          /* [pairs_of(rivals)] C */
  block *lead;             /* [rivals] */
  block *limit, *hazard, *x, *rate, *pull; /* [rivals] at one round of points */
  /* Sums over points of the product, divided by exp(peak): alone, over the first half of the
     points, and times the derivatives of its logarithm by each lead and by C. */
  block *sum, *lead_slope, *factor_slope;
  block peak, square;
} ghk_space;

enum { GHK_STREAM, GHK_PRIORITY };
enum { GHK_TOTAL, GHK_FIRST_HALF, GHK_SUMS };

static void *ghk_lay(arena *a, const tile *t, size_t stride) {
  (void)stride;
  const int n = t->model->most.rows - 1;
  ghk_space g = {0};
  lay_error_draws(a, t, &g.draws);
  TAKE(g.leaf, n), TAKE(g.alternative, n), TAKE(g.factor, pairs_of(n)), TAKE(g.lead, n);
  TAKE(g.limit, n), TAKE(g.hazard, n), TAKE(g.x, n), TAKE(g.rate, n), TAKE(g.pull, n);
  TAKE(g.sum, GHK_SUMS + n + pairs_of(n));
  return keep(a, &g, sizeof g);
}

INLINE size_t pair_slot(int a, int b) {
  if (a == b) /* only in a damaged model */
    return 0;
  return a > b ? pairs_of(a - 1) + b : pairs_of(b - 1) + a;
}

INLINE bool comes_before(const kernel_spec *spec, int row, int other) {
  const double *priority = spec->n_observed > GHK_PRIORITY ? spec->observed[GHK_PRIORITY] : NULL;
  if (priority && priority[row] != priority[other])
    return priority[row] > priority[other];
  return spec->alternative[row] < spec->alternative[other];
}

static void ghk_rivals(const tile *t, int s, int leaf, ghk_space *g) {
  const int first = tile_row(t, s, 0);
  g->own = tile_alternative(t, s, leaf);
  g->n_rivals = 0;
  for (int i = 0; i < rows_in(t->model, t->first + s); i++) {
    if (i == leaf)
      continue;
    int k = g->n_rivals++;
    for (; k > 0 && comes_before(t->spec, first + i, first + g->leaf[k - 1]); k--)
      g->leaf[k] = g->leaf[k - 1];
    g->leaf[k] = i;
  }
  for (int k = 0; k < g->n_rivals; k++) {
    block lead;
    g->alternative[k] = tile_alternative(t, s, g->leaf[k]);
    BY_VEC(&lead, t->value[leaf].v[u] - t->value[g->leaf[k]].v[u]);
    spread_situation(t, s, &lead, g->lead + k);
  }
  g->lead_slope = g->sum + GHK_SUMS;
  g->factor_slope = g->lead_slope + g->n_rivals;
}

INLINE double rival_variance(const tile *t, const ghk_space *g, int k) {
  return t->slot[pair_slot(g->own, g->alternative[k])];
}

/* Rounding may leave nothing of a pivot when the covariance is next to singular. */
static void ghk_factorise(const tile *t, ghk_space *g) {
  for (int k = 0; k < g->n_rivals; k++) {
    double *row = g->factor + pairs_of(k), pivot = rival_variance(t, g, k);
    for (int l = 0; l < k; l++) {
      const double *above = g->factor + pairs_of(l);
      double rest = 0.5 * (rival_variance(t, g, k) + rival_variance(t, g, l) -
                           t->slot[pair_slot(g->alternative[k], g->alternative[l])]);
      for (int i = 0; i < l; i++)
        rest -= row[i] * above[i];
      row[l] = rest / above[l];
      pivot -= row[l] * row[l];
    }
    row[k] = sqrt(fmax(pivot, 1e-14 * rival_variance(t, g, k)));
  }
}

/* The product at one round of points is `product` times exp(`exponent`). `first` is the chance of
   the first limit, which no draw moves. */
INLINE void ghk_forward(ghk_space *g, const normal_mass *first, bool gradient, block *product,
                        block *exponent) {
  normal_mass later;
  *product = first->factor;
  *exponent = first->exponent;
  for (int k = 1; k < g->n_rivals; k++) {
    truncated_normal(k == 1 ? first : &later, g->draws.uniform + k - 1, g->x + k - 1,
                     gradient ? g->rate + k - 1 : NULL);
    const double *row = g->factor + pairs_of(k), inverse = 1 / row[k];
    block room = g->lead[k];
    for (int l = 0; l < k; l++)
      BY_VEC(&room, room.v[u] - row[l] * g->x[l].v[u]);
    BY_VEC(g->limit + k, room.v[u] * inverse);
    normal_below(g->limit + k, &later);
    g->hazard[k] = later.hazard;
    BY_VEC(product, product->v[u] * later.factor.v[u]);
    BY_VEC(exponent, exponent->v[u] + later.exponent.v[u]);
    if (k % 16 == 0) {
      BY_VEC(exponent, exponent->v[u] + vec_log(product->v[u]));
      block_fill(product, 1);
    }
  }
}

/* Adds `term` times the derivatives of the product's logarithm. `pull` is that by a lead. */
INLINE void ghk_reverse(ghk_space *g, const block *term) {
  for (int k = g->n_rivals - 1; k >= 0; k--) {
    const double inverse = 1 / g->factor[pairs_of(k) + k];
    block pull, by_x = {0}, *row = g->factor_slope + pairs_of(k);
    BY_VEC(&pull, term->v[u] * g->hazard[k].v[u]);
    for (int i = k + 1; i < g->n_rivals; i++)
      BY_VEC(&by_x, by_x.v[u] + g->factor[pairs_of(i) + k] * g->pull[i].v[u]);
    if (k + 1 < g->n_rivals)
      BY_VEC(&pull, pull.v[u] - by_x.v[u] * g->rate[k].v[u]);
    BY_VEC(&pull, pull.v[u] * inverse);
    g->pull[k] = pull;
    BY_VEC(g->lead_slope + k, g->lead_slope[k].v[u] + pull.v[u]);
    for (int l = 0; l < k; l++)
      BY_VEC(row + l, row[l].v[u] - pull.v[u] * g->x[l].v[u]);
    BY_VEC(row + k, row[k].v[u] - pull.v[u] * g->limit[k].v[u]);
  }
}

static void ghk_raise_peak(ghk_space *g, const block *peak, size_t n_sums) {
  block shrink;
  BY_VEC(&shrink, vec_exp(g->peak.v[u] - peak->v[u]));
  for (size_t k = 0; k < n_sums; k++)
    BY_VEC(g->sum + k, g->sum[k].v[u] * shrink.v[u]);
  BY_VEC(&g->square, g->square.v[u] * shrink.v[u] * shrink.v[u]);
  g->peak = *peak;
}

static void ghk_add_round(const tile *t, ghk_space *g, const normal_mass *first, int round,
                          size_t n_sums) {
  block term, exponent, excess;
  next_error_draws(t, round, &g->draws);
  ghk_forward(g, first, n_sums > GHK_SUMS, &term, &exponent);
  BY_VEC(&exponent, CHOOSE(g->draws.counts.v[u] > splat(0), exponent.v[u], splat(ABSENT)));
  if (round == 0)
    g->peak = exponent;
  BY_VEC(&excess, exponent.v[u] - g->peak.v[u]);
  if (!all_below(block_peak(&excess), 50)) {
    BY_VEC(&excess, vec_max(exponent.v[u], g->peak.v[u]));
    ghk_raise_peak(g, &excess, n_sums);
  }
  BY_VEC(&term, g->draws.counts.v[u] * term.v[u] * vec_exp(exponent.v[u] - g->peak.v[u]));
  BY_VEC(g->sum + GHK_TOTAL, g->sum[GHK_TOTAL].v[u] + term.v[u]);
  BY_VEC(&g->square, g->square.v[u] + term.v[u] * term.v[u]);
  const int in_half = g->draws.n / 2 - round * BLOCK;
  if (in_half >= BLOCK)
    g->sum[GHK_FIRST_HALF] = g->sum[GHK_TOTAL];
  else
    for (int lane = 0; lane < in_half; lane++)
      g->sum[GHK_FIRST_HALF].lane[lane] += term.lane[lane];
  if (n_sums > GHK_SUMS)
    ghk_reverse(g, &term);
}

/* Sets `log_p` for a leaf of the tile's situation s, which has a rival. With `gradient`, leaves its
   derivatives in lead_slope and factor_slope. */
static void ghk_simulate(const tile *t, int s, int leaf, uint64_t stream, bool gradient,
                         block *log_p) {
  ghk_space *g = t->own;
  ghk_rivals(t, s, leaf, g);
  ghk_factorise(t, g);
  open_error_draws(t, g->n_rivals - 1, stream, &g->draws);
  const size_t n_sums = GHK_SUMS + (gradient ? g->n_rivals + pairs_of(g->n_rivals) : 0);
  blocks_clear(g->sum, (int)n_sums);
  block_fill(&g->square, 0);
  normal_mass first;
  BY_VEC(g->limit, g->lead->v[u] / g->factor[0]);
  normal_below(g->limit, &first);
  g->hazard[0] = first.hazard;
  for (int round = 0; round < g->draws.n_rounds; round++)
    ghk_add_round(t, g, &first, round, n_sums);
  if (!t->across_draws) {
    block peak = g->peak;
    for (int lane = 1; lane < BLOCK; lane++)
      peak.lane[0] = fmax(peak.lane[0], peak.lane[lane]);
    block_fill(&peak, peak.lane[0]);
    ghk_raise_peak(g, &peak, n_sums);
  }
  sum_error_draws(t, g->sum, n_sums);
  BY_VEC(log_p, g->peak.v[u] + vec_log(g->sum[GHK_TOTAL].v[u] / (double)g->draws.n));
  block inverse;
  BY_VEC(&inverse, 1 / g->sum[GHK_TOTAL].v[u]);
  for (size_t k = GHK_FIRST_HALF; k < n_sums; k++)
    BY_VEC(g->sum + k, g->sum[k].v[u] * inverse.v[u]);
  BY_VEC(&g->square, g->square.v[u] * inverse.v[u] * inverse.v[u]);
}

/* Runs ghk_factorise() backwards, and adds the derivatives by the slots. */
static void ghk_add_slot_slopes(tile *t, int s, const ghk_space *g) {
  for (int k = g->n_rivals - 1; k >= 0; k--) {
    const double *row = g->factor + pairs_of(k);
    block *slope = g->factor_slope + pairs_of(k), by_pivot;
    BY_VEC(&by_pivot, slope[k].v[u] * (0.5 / row[k]));
    add_to_situation(t, s, 1, &by_pivot, t->kernel_slope + pair_slot(g->own, g->alternative[k]));
    for (int l = k - 1; l >= 0; l--) {
      const double *above = g->factor + pairs_of(l);
      block *above_slope = g->factor_slope + pairs_of(l), by_rest;
      BY_VEC(&by_rest, (slope[l].v[u] - 2 * row[l] * by_pivot.v[u]) * (1 / above[l]));
      BY_VEC(above_slope + l, above_slope[l].v[u] - row[l] * by_rest.v[u]);
      for (int i = 0; i < l; i++) {
        BY_VEC(slope + i, slope[i].v[u] - above[i] * by_rest.v[u]);
        BY_VEC(above_slope + i, above_slope[i].v[u] - row[i] * by_rest.v[u]);
      }
      const int a = g->alternative[k], b = g->alternative[l];
      add_to_situation(t, s, 0.5, &by_rest, t->kernel_slope + pair_slot(g->own, a));
      add_to_situation(t, s, 0.5, &by_rest, t->kernel_slope + pair_slot(g->own, b));
      add_to_situation(t, s, -0.5, &by_rest, t->kernel_slope + pair_slot(a, b));
    }
  }
}

static void ghk_choose(tile *t, bool gradient) {
  const ghk_space *g = t->own;
  block_fill(&t->log_p, 0);
  block_fill(&t->variance, 0);
  blocks_clear(t->slope, t->n_leaves);
  for (int s = 0; s < t->n_situations; s++) {
    if (rows_in(t->model, t->first + s) == 1)
      continue;
    block log_p;
    const double stream = t->spec->observed[GHK_STREAM][tile_row(t, s, 0)];
    ghk_simulate(t, s, 0, (uint64_t)fmin(fabs(stream), 0x1p53), gradient, &log_p);
    add_to_situation(t, s, 1, &log_p, &t->log_p);
    if (!t->across_draws)
      t->variance.lane[s] =
          variance_of_mean(t->errors.independent, g->draws.n, vec_sum(block_fold(&g->square)),
                           g->sum[GHK_FIRST_HALF].lane[0]);
    if (!gradient)
      continue;
    for (int k = 0; k < g->n_rivals; k++) {
      add_to_situation(t, s, 1, g->lead_slope + k, t->slope);
      add_to_situation(t, s, -1, g->lead_slope + k, t->slope + g->leaf[k]);
    }
    ghk_add_slot_slopes(t, s, g);
  }
}

/* Adds a leaf's probability, and its part of the expected maximum utility. By Stein's lemma that is
   P V plus half the sum over rivals of the difference's variance times dP / d lead. */
static void ghk_predict_leaf(tile *t, int s, int leaf) {
  const ghk_space *g = t->own;
  block p = {0}, utility;
  spread_situation(t, s, t->value + leaf, &utility);
  if (rows_in(t->model, t->first + s) > 1) {
    ghk_simulate(t, s, leaf, 0, true, &p);
    for (int k = 0; k < g->n_rivals; k++)
      BY_VEC(&utility, utility.v[u] + 0.5 * rival_variance(t, g, k) * g->lead_slope[k].v[u]);
  }
  BY_VEC(&p, vec_exp(p.v[u]));
  BY_VEC(&utility, utility.v[u] * p.v[u]);
  add_to_situation(t, s, 1, &p, t->slope + leaf);
  add_to_situation(t, s, 1, &utility, &t->log_p);
}

/* All situations share their points. The probabilities are simulated apart, then made to sum to 1.
 */
static void ghk_predict(tile *t) {
  block total = {0};
  block_fill(&t->log_p, 0);
  blocks_clear(t->slope, t->n_leaves);
  for (int s = 0; s < t->n_situations; s++)
    for (int leaf = 0; leaf < rows_in(t->model, t->first + s); leaf++)
      ghk_predict_leaf(t, s, leaf);
  for (int i = 0; i < t->n_leaves; i++)
    BY_VEC(&total, total.v[u] + t->slope[i].v[u]);
  for (int i = 0; i < t->n_leaves; i++)
    BY_VEC(t->slope + i, t->slope[i].v[u] / total.v[u]);
  BY_VEC(&t->log_p, t->log_p.v[u] / total.v[u]);
}

static bool ghk_accepts(const kernel_spec *spec) {
  return spec->n_errors == spec->n_alternatives - 2 && spec->n_errors > 0 &&
         (size_t)spec->n_own == pairs_of(spec->n_alternatives - 1) && spec->n_observed > GHK_STREAM;
}

static const kernel ghk_kernel = {
    .facts = {.name = "ghk", .title = "multinomial probit", .accepts = ghk_accepts},
    .lay = ghk_lay,
    .choose = ghk_choose,
    .predict = ghk_predict,
};

#endif

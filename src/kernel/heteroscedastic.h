/* The heteroscedastic logit kernel (Bhat, 1995), whose slots are the scales s of the alternatives'
   extreme value errors. With w the standard error of alternative c, its probability is

     the integral of exp(-w - sum over j of T_j) dw,   T_j = exp(level_j - rate_j w),

   with level_j = (V_j - V_c) / s_j and rate_j = s_c / s_j. The integrand is log-concave. To the
   left it falls off a cliff as steep as the largest rate, and to the right only as exp(-w). So
   nodes start at the foot of the cliff and move apart geometrically: the trapezoid rule in the
   logarithm of the distance, which converges exponentially, and needs only a few more nodes for
   tenfold scales. */
#ifndef RUMFIT_KERNEL_HETEROSCEDASTIC_H
#define RUMFIT_KERNEL_HETEROSCEDASTIC_H

#include "kernel/alternatives.h"

/* The integrand counts down to exp(-QUADRATURE_DEPTH) of its peak. Its even and odd nodes are each
   a rule of twice the step; they must agree to QUADRATURE_GAP, which leaves the whole rule an error
   under its square. If not, the step is halved. */
#define QUADRATURE_DEPTH 27.0
#define QUADRATURE_STEP 0.1
#define QUADRATURE_GAP 1e-4
enum { QUADRATURE_HALVINGS = 5 };

typedef struct {
  block *scale, *present, *level, *rate; /* [leaves] */
  block *at_foot, *term, *decay;         /* [leaves] T at the first node, and at the current one */
  block *mean, *moment;                  /* [leaves] the integrals of T and of T (w - foot) */
  block mode, foot, unit;                /* `unit` is that of the distance from the foot */
  block height;                          /* the sum of T at the mode */
  block total, distance;                 /* the integrals of 1 and of w - foot */
} quadrature;

static void *heteroscedastic_lay(arena *a, const tile *t, size_t stride) {
  (void)stride;
  const int n = t->model->most.leaves;
  quadrature q = {0};
  TAKE(q.scale, n), TAKE(q.present, n), TAKE(q.level, n), TAKE(q.rate, n), TAKE(q.at_foot, n);
  TAKE(q.term, n), TAKE(q.decay, n), TAKE(q.mean, n), TAKE(q.moment, n);
  return keep(a, &q, sizeof q);
}

static void read_error_scales(const tile *t, quadrature *q) {
  for (int j = 0; j < t->n_leaves; j++) {
    alternative_slots(t, j, q->scale + j);
    leaf_presence(t, j, q->present + j);
  }
}

/* A lane that lacks leaf c gets the integral of an alternative without rivals. */
static void set_integrand(const tile *t, int c, quadrature *q) {
  for (int j = 0; j < t->n_leaves; j++) {
    EACH_VEC (u) {
      const vec_bits both = (vec_bits)(q->present[j].v[u] * q->present[c].v[u] > splat(0));
      const vec level = (t->value[j].v[u] - t->value[c].v[u]) / q->scale[j].v[u];
      q->level[j].v[u] = vec_blend(both, level, splat(j == c ? 0 : ABSENT));
      q->rate[j].v[u] = vec_blend(both, q->scale[c].v[u] / q->scale[j].v[u], splat(1));
    }
  }
}

/* Sets `sum` to the sum of T at w, and `slope` and `bend` to those of rate T and of rate^2 T. */
static void sum_terms(const quadrature *q, int n, const block *w, block *sum, block *slope,
                      block *bend) {
  *sum = *slope = *bend = (block){0};
  for (int j = 0; j < n; j++) {
    EACH_VEC (u) {
      const vec rate = q->rate[j].v[u], term = vec_exp(q->level[j].v[u] - rate * w->v[u]);
      sum->v[u] += term;
      slope->v[u] += rate * term;
      bend->v[u] += rate * rate * term;
    }
  }
}

/* At the mode the sum of rate T is 1. Newton's method on its logarithm, which is convex, climbs to
   it from the last of the points where one term alone is 1. */
static void find_integrand_mode(quadrature *q, int n) {
  block slope, bend;
  block_fill(&q->mode, ABSENT);
  for (int j = 0; j < n; j++)
    BY_VEC(&q->mode,
           vec_max((q->level[j].v[u] + vec_log(q->rate[j].v[u])) / q->rate[j].v[u], q->mode.v[u]));
  for (int step = 0; step < 50; step++) {
    sum_terms(q, n, &q->mode, &q->height, &slope, &bend);
    if (all_below(block_peak(&slope), 1.01))
      return;
    BY_VEC(&q->mode, q->mode.v[u] + vec_log(slope.v[u]) * slope.v[u] / bend.v[u]);
  }
}

/* At x / rate left of the mode, a term alone lowers the log integrand by T (exp(x) - 1 - x). That
   is more than y T at x = log(1 + y + sqrt(2 y)). Two Newton steps then allow for the other terms.
 */
static void find_integrand_foot(quadrature *q, int n) {
  block sum, slope, bend;
  block_fill(&q->foot, ABSENT);
  block_fill(&q->unit, 2);
  for (int j = 0; j < n; j++) {
    EACH_VEC (u) {
      const vec rate = q->rate[j].v[u];
      const vec log_y = log(QUADRATURE_DEPTH) - q->level[j].v[u] + rate * q->mode.v[u];
      const vec y = vec_exp(vec_min(splat(40), log_y));
      const vec x = vec_max(log_y, vec_log(1 + y + vec_sqrt(2 * y)));
      q->foot.v[u] = vec_max(q->mode.v[u] - x / rate, q->foot.v[u]);
      q->unit.v[u] = vec_min(2 / rate, q->unit.v[u]);
    }
  }
  for (int step = 0; step < 2; step++) {
    sum_terms(q, n, &q->foot, &sum, &slope, &bend);
    EACH_VEC (u) {
      const vec drop = sum.v[u] - q->height.v[u] + q->foot.v[u] - q->mode.v[u];
      q->foot.v[u] += vec_log(drop / QUADRATURE_DEPTH) * drop / (slope.v[u] - 1);
    }
  }
  for (int j = 0; j < n; j++)
    BY_VEC(q->at_foot + j, vec_exp(q->level[j].v[u] - q->rate[j].v[u] * q->foot.v[u]));
}

/* Sets `term` at a node. Draws share their rates, so there one exponential serves a run of nodes.
 */
INLINE void terms_at_node(const tile *t, quadrature *q, int node, double step,
                          const block *distance) {
  if (t->across_draws && node % BLOCK == 0) {
    block run;
    BY_LANE(&run, step * (node + i));
    BY_VEC(&run, q->unit.v[u] * (vec_exp(run.v[u]) - 1));
    for (int j = 0; j < t->n_leaves; j++)
      BY_VEC(q->decay + j, vec_exp(-q->rate[j].v[u] * run.v[u]));
  }
  for (int j = 0; j < t->n_leaves; j++) {
    if (t->across_draws)
      BY_VEC(q->term + j, q->at_foot[j].v[u] * q->decay[j].lane[node % BLOCK]);
    else
      BY_VEC(q->term + j, q->at_foot[j].v[u] * vec_exp(-q->rate[j].v[u] * distance->v[u]));
  }
}

/* Sets the integrals, in units of the integrand's peak times `step` times `unit`. Sets `gap` to how
   far the even and the odd nodes disagree, relative to the total. */
static void sum_nodes(const tile *t, quadrature *q, double step, bool gradient, block *gap) {
  const int n = t->n_leaves;
  const double ratio = exp(step), least = exp(-QUADRATURE_DEPTH);
  blocks_clear(q->mean, n), blocks_clear(q->moment, n);
  q->total = q->distance = *gap = (block){0};
  double growth = 1;
  for (int node = 0; node * step < 40; node++) {
    block distance, weight, unfinished;
    BY_VEC(&distance, q->unit.v[u] * (growth - 1));
    terms_at_node(t, q, node, step, &distance);
    BY_VEC(&weight, q->mode.v[u] - q->foot.v[u] + q->height.v[u] - distance.v[u]);
    for (int j = 0; j < n; j++)
      BY_VEC(&weight, weight.v[u] - q->term[j].v[u]);
    EACH_VEC (u) {
      weight.v[u] = growth * vec_exp(weight.v[u]);
      q->total.v[u] += weight.v[u];
      gap->v[u] = weight.v[u] - gap->v[u];
      distance.v[u] *= weight.v[u];
      q->distance.v[u] += distance.v[u];
      unfinished.v[u] = CHOOSE(weight.v[u] >= least * q->total.v[u], splat(1), splat(0));
    }
    for (int j = 0; gradient && j < n; j++) {
      BY_VEC(q->mean + j, q->mean[j].v[u] + weight.v[u] * q->term[j].v[u]);
      BY_VEC(q->moment + j, q->moment[j].v[u] + distance.v[u] * q->term[j].v[u]);
    }
    if (all_below(block_peak(&unfinished), 1))
      break;
    growth *= ratio;
  }
  BY_VEC(gap, vec_abs(gap->v[u]) / q->total.v[u]);
}

/* Sets `log_p` for leaf c; to NaN where the rule cannot be trusted. */
static void integrate_leaf(const tile *t, int c, bool gradient, block *log_p) {
  quadrature *q = t->own;
  set_integrand(t, c, q);
  find_integrand_mode(q, t->n_leaves);
  find_integrand_foot(q, t->n_leaves);
  double step = QUADRATURE_STEP;
  block gap;
  sum_nodes(t, q, step, gradient, &gap);
  for (int i = 0; i < QUADRATURE_HALVINGS && !all_below(block_peak(&gap), QUADRATURE_GAP); i++) {
    step /= 2;
    sum_nodes(t, q, step, gradient, &gap);
  }
  EACH_VEC (u) {
    const vec log_total = vec_log(q->total.v[u] * step * q->unit.v[u]);
    log_p->v[u] = CHOOSE(gap.v[u] < splat(QUADRATURE_GAP),
                         log_total - q->mode.v[u] - q->height.v[u], splat(NAN));
  }
}

static void heteroscedastic_choose(tile *t, bool gradient) {
  quadrature *q = t->own;
  read_error_scales(t, q);
  integrate_leaf(t, 0, gradient, &t->log_p);
  if (!gradient)
    return;
  block by_own_scale = {0}, by_scale;
  block_fill(t->slope, 0);
  for (int j = 1; j < t->n_leaves; j++) {
    EACH_VEC (u) {
      const vec inverse = 1 / (q->total.v[u] * q->scale[j].v[u]);
      const vec mean = q->mean[j].v[u] * inverse;
      const vec times_w = q->moment[j].v[u] * inverse + q->foot.v[u] * mean;
      t->slope[j].v[u] = -mean;
      t->slope[0].v[u] += mean;
      by_scale.v[u] = q->level[j].v[u] * mean - q->rate[j].v[u] * times_w;
      by_own_scale.v[u] += times_w;
    }
    add_slopes_from(t, 0, j, &by_scale);
  }
  add_slopes_from(t, 0, 0, &by_own_scale);
}

/* The expected maximum utility, less Euler's constant, is the logsum when all scales are 1. */
static void heteroscedastic_predict(tile *t) {
  quadrature *q = t->own;
  read_error_scales(t, q);
  block_fill(&t->log_p, -0.577215664901532861);
  for (int c = 0; c < t->n_leaves; c++) {
    integrate_leaf(t, c, false, t->slope + c);
    EACH_VEC (u) {
      const vec p = q->present[c].v[u] * vec_exp(t->slope[c].v[u]);
      const vec error = q->scale[c].v[u] * (q->foot.v[u] + q->distance.v[u] / q->total.v[u]);
      t->slope[c].v[u] = vec_min(splat(1), p);
      t->log_p.v[u] += p * (t->value[c].v[u] + error);
    }
  }
}

static bool heteroscedastic_accepts(const kernel_spec *spec) {
  return spec->n_own == spec->n_alternatives;
}

static const kernel heteroscedastic_kernel = {
    .facts = {.name = "heteroscedastic",
              .title = "heteroscedastic logit",
              .accepts = heteroscedastic_accepts},
    .lay = heteroscedastic_lay,
    .choose = heteroscedastic_choose,
    .predict = heteroscedastic_predict,
};

#endif

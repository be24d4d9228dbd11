/* The random regret kernel (Chorus, 2010): a logit in which the terms b_k x_ik of some attributes
   give way to minus the regret

     R_i = sum over rivals j and attributes k of log(1 + exp(b_k (x_jk - x_ik))).

   Slot k is b_k, and x_k is the dense column that spec->own_coef names for it. */
#ifndef RUMFIT_KERNEL_REGRET_H
#define RUMFIT_KERNEL_REGRET_H

#include "kernel/alternatives.h"
#include "kernel/logit.h"

typedef struct {
  block *coef;           /* [attributes] */
  block *present, *loss; /* [leaves] `loss` is the regret plus the linear terms */
  block *x, *loss_slope; /* [leaves][attributes] the latter is its derivative by each b */
} regret_space;

static void *regret_lay(arena *a, const tile *t, size_t stride) {
  (void)stride;
  const size_t leaves = t->model->most.leaves, n = t->spec->n_own;
  regret_space r;
  TAKE(r.coef, n), TAKE(r.present, leaves), TAKE(r.loss, leaves);
  TAKE(r.x, leaves * n), TAKE(r.loss_slope, leaves * n);
  return keep(a, &r, sizeof r);
}

/* A row that differencing left out is all zeros. */
static void read_attributes(const tile *t, regret_space *r) {
  const model *m = t->model;
  const int n = t->spec->n_own, *column = t->spec->own_coef;
  for (int k = 0; k < n; k++) {
    if (t->across_draws && column[k] < m->mixing.n_varying)
      r->coef[k] = t->coef[column[k]];
    else
      block_fill(r->coef + k, t->slot[k]);
  }
  blocks_clear(r->x, t->n_leaves * n);
  for (int s = 0; s < t->n_situations; s++) {
    const double *x = packed_x(m, t->first + s);
    for (int i = m->utility.skipped; i < rows_in(m, t->first + s); i++, x += m->utility.n_dense)
      for (int k = 0; k < n; k++)
        set_lane(r->x + (size_t)i * n + k, t->across_draws ? -1 : s, x[column[k]]);
  }
}

/* Both sides of a pair: log(1 + exp(z)) is max(z, 0) + log(1 + exp(-|z|)), whose second term they
   share. One logarithm of the product serves all attributes. */
INLINE void add_pair_regret(regret_space *r, size_t n, size_t i, size_t j, bool gradient) {
  block both, product, ahead = {0}, behind = {0};
  BY_VEC(&both, r->present[i].v[u] * r->present[j].v[u]);
  block_fill(&product, 1);
  for (size_t k = 0; k < n; k++) {
    EACH_VEC (u) {
      const vec gap = both.v[u] * (r->x[j * n + k].v[u] - r->x[i * n + k].v[u]);
      const vec z = r->coef[k].v[u] * gap, odds = vec_exp(-vec_abs(z));
      product.v[u] *= 1 + odds;
      behind.v[u] += vec_max(splat(0), z);
      ahead.v[u] += vec_max(splat(0), -z);
      if (gradient) {
        const vec slope = gap * CHOOSE(z > splat(0), splat(1), odds) / (1 + odds);
        r->loss_slope[i * n + k].v[u] += slope;
        r->loss_slope[j * n + k].v[u] += slope - gap;
      }
    }
  }
  EACH_VEC (u) {
    const vec shared = both.v[u] * vec_log(product.v[u]);
    r->loss[i].v[u] += shared + behind.v[u];
    r->loss[j].v[u] += shared + ahead.v[u];
  }
}

/* The utilities already carry the tile's scale. */
static void subtract_regret(tile *t, bool gradient) {
  regret_space *r = t->own;
  const size_t n = t->spec->n_own, leaves = t->n_leaves;
  read_attributes(t, r);
  memcpy(r->loss_slope, r->x, sizeof(block) * leaves * n);
  blocks_clear(r->loss, t->n_leaves);
  for (size_t i = 0; i < leaves; i++) {
    leaf_presence(t, (int)i, r->present + i);
    for (size_t k = 0; k < n; k++)
      BY_VEC(r->loss + i, r->loss[i].v[u] + r->coef[k].v[u] * r->x[i * n + k].v[u]);
    for (size_t j = 0; j < i; j++)
      add_pair_regret(r, n, i, j, gradient);
  }
  for (size_t i = 0; i < leaves; i++)
    BY_VEC(t->value + i, t->value[i].v[u] - t->scale.v[u] * r->loss[i].v[u]);
}

static void regret_choose(tile *t, bool gradient) {
  const regret_space *r = t->own;
  const size_t n = t->spec->n_own;
  subtract_regret(t, gradient);
  logit_choose(t, gradient);
  for (size_t k = 0; gradient && k < n; k++) {
    block sum = {0};
    for (size_t i = 0; i < (size_t)t->n_leaves; i++)
      BY_VEC(&sum, sum.v[u] + t->slope[i].v[u] * r->loss_slope[i * n + k].v[u]);
    BY_VEC(t->kernel_slope + k, t->kernel_slope[k].v[u] - t->scale.v[u] * sum.v[u]);
  }
}

static void regret_predict(tile *t) {
  subtract_regret(t, false);
  logit_predict(t);
}

/* Each attribute at most doubles a pair's product, which must stay finite. */
static bool regret_accepts(const kernel_spec *spec) {
  return spec->own_coef && spec->n_own <= 1000;
}

static const kernel regret_kernel = {
    .facts = {.name = "regret", .title = "random regret model", .accepts = regret_accepts},
    .lay = regret_lay,
    .choose = regret_choose,
    .predict = regret_predict,
};

#endif

/* The kernel of a normal answer. A situation has one row, whose utility is the mean and whose
   observed value is the answer. The kernel's own slot is the standard deviation. */
#ifndef RUMFIT_KERNEL_NORMAL_H
#define RUMFIT_KERNEL_NORMAL_H

#include "draws/normal.h"
#include "kernel/tile.h"

/* The last standard deviation and its logarithm. */
typedef struct {
  double sigma, log_sigma;
} normal_space;

static void *normal_lay(arena *a, const tile *t, size_t stride) {
  (void)t, (void)stride;
  const normal_space s = {1, 0};
  return keep(a, &s, sizeof s);
}

static void normal_choose(tile *t, bool gradient) {
  normal_space *s = t->own;
  if (s->sigma != t->slot[0])
    *s = (normal_space){t->slot[0], log(t->slot[0])};
  const double precision = 1 / s->sigma, constant = LOG_ROOT_2PI + s->log_sigma;
  block z;
  tile_observed(t, 0, 0, 0, &z);
  BY_VEC(&z, (z.v[u] - t->value->v[u]) * precision);
  BY_VEC(&t->log_p, -0.5 * z.v[u] * z.v[u] - constant);
  if (!gradient)
    return;
  blocks_clear(t->slope, t->n_leaves);
  BY_VEC(t->slope, z.v[u] * precision);
  BY_VEC(t->kernel_slope, t->kernel_slope->v[u] + (z.v[u] * z.v[u] - 1) * precision);
}

/* The mean takes the place of a probability. There is no logsum. */
static void normal_predict(tile *t) {
  memcpy(t->slope, t->value, sizeof(block) * t->n_leaves);
  block_fill(&t->log_p, NAN);
}

static bool normal_accepts(const kernel_spec *spec) {
  return spec->n_own == 1 && spec->n_observed == 1;
}

static const kernel normal_kernel = {
    .facts = {.name = "normal",
              .title = "normal regression",
              .absolute = true,
              .accepts = normal_accepts},
    .lay = normal_lay,
    .choose = normal_choose,
    .predict = normal_predict,
};

#endif

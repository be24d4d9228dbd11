/* Second derivatives of a person's likelihood at each draw, for linear utilities under any kernel.

   Each coefficient and each slot of the kernel is moved a little, and the gradient taken again.
   That is one evaluation for each of those, on draws that are made once, whereas differences of the
   whole gradient take two passes for every mean and every spread. */
#ifndef RUMFIT_MIXING_DIFFERENCES_H
#define RUMFIT_MIXING_DIFFERENCES_H

#include "mixing/conditional.h"
#include "mixing/transport.h"

/* A step moves no utility by more than this, and a kernel's slot by this much of its size. */
static const double DIFFERENCE_STEP = 1e-6;

/* Sets the steps, after the person's rows are written out; 0 for what cannot affect the person. */
static void choose_steps(const model *m, workspace *w) {
  const lanes *at = &w->at;
  const curvature_space *c = &w->curvature;
  const kernel_spec *kernel = &m->kernel;
  const int n = m->utility.n_coefs;
  double *step = c->step + n;
  for (int k = 0; k < n; k++) {
    double size = 0;
    for (int r = 0; r < at->n_rows; r++)
      size = fmax(size, fabs(c->x[(size_t)r * n + k]));
    c->step[k] = size > 1e-280 ? DIFFERENCE_STEP / size : 0;
  }
  for (int k = 0; k < kernel->n_slots; k++)
    step[k] = k < kernel->n_slots - kernel->n_scales;
  for (int t = 0; kernel->scale && t < at->n_situations; t++)
    step[kernel->scale[at->first_situation + t]] = 1;
  for (int k = 0; k < kernel->n_slots; k++) {
    const double own = fabs(at->slot[n + k]);
    step[k] *= kernel->moves[k] * (kernel->own_coef && k < kernel->n_own
                                       ? c->step[kernel->own_coef[k]]
                                       : DIFFERENCE_STEP * fmax(own, 0.01));
  }
  memcpy(c->slot, at->slot, sizeof(double) * class_slots(m));
}

/* Evaluates, and sets `gain` to the derivatives of log L by the first `n` direct slots. */
static void direct_gains(const model *m, workspace *w, int n, block *gain) {
  const int n_coefs = m->utility.n_coefs, n_varying = m->mixing.n_varying;
  outcome_likelihood(m, w, true);
  memcpy(gain, w->at.gain, sizeof(block) * (n < n_varying ? n : n_varying));
  combine(gain + n_varying, (n < n_coefs ? n : n_coefs) - n_varying,
          transposed(w->curvature.x + n_varying, n_coefs), w->at.slope, w->at.n_rows, NULL);
  if (n > n_coefs)
    memcpy(gain + n_coefs, w->tile.kernel_slope, sizeof(block) * (n - n_coefs));
}

/* As direct_gains(), up to slot k, which is moved by `step`. That is set, lane by lane. */
static void moved_gains(const model *m, workspace *w, int k, block *step, block *gain) {
  const curvature_space *c = &w->curvature;
  const int n_coefs = m->utility.n_coefs;
  const lanes before = w->at;
  lanes *at = &w->at;
  block_fill(step, c->step[k]);
  if (k < m->mixing.n_varying) {
    const block coef = at->coef[k];
    BY_VEC(step, step->v[u] + 1e-10 * vec_abs(coef.v[u]));
    add_times(at->coef + k, 1, step);
    direct_gains(m, w, k + 1, gain);
    at->coef[k] = coef;
    return;
  }
  if (k < n_coefs) {
    at->base = c->base;
    for (int r = 0; r < at->n_rows; r++)
      at->base[r] = before.base[r] + c->step[k] * c->x[(size_t)r * n_coefs + k];
  }
  at->slot = c->slot;
  c->slot[k] += c->step[k];
  direct_gains(m, w, k + 1, gain);
  c->slot[k] = before.slot[k];
  at->slot = before.slot;
  at->base = before.base;
}

/* Sets `pair` to L'' / L and `total` to the gradient of log L, both by the direct slots. Leaves
   at->gain as it was. */
static void curvature_by_differences(const model *m, workspace *w) {
  const curvature_space *c = &w->curvature;
  const size_t gain_bytes = sizeof(block) * m->mixing.n_varying;
  memcpy(c->gain, w->at.gain, gain_bytes);
  direct_gains(m, w, direct_slots(m), c->total);
  for (int k = 0; k < direct_slots(m); k++) {
    block *row = c->pair + pair_index(k, 0), step;
    if (c->step[k] == 0) {
      blocks_clear(row, k + 1);
      continue;
    }
    moved_gains(m, w, k, &step, row);
    BY_VEC(&step, 1 / step.v[u]);
    for (int l = 0; l <= k; l++)
      BY_VEC(row + l,
             (row[l].v[u] - c->total[l].v[u]) * step.v[u] + c->total[k].v[u] * c->total[l].v[u]);
  }
  memcpy(w->at.gain, c->gain, gain_bytes);
}

#endif

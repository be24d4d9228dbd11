/* A first normal approximation to the posterior of a person's standard normal draws, found by a
   safeguarded Newton iteration. Fits of format 1 draw from it as it is, so it must not change.

   The curvature is measured between points on either side of the mode, a standard deviation
   along each axis of the current approximation. That suits skewed and kinked posteriors better
   than the curvature at the mode, and the points fill the lanes that a single one would waste. */
#ifndef RUMFIT_MIXING_MODE_H
#define RUMFIT_MIXING_MODE_H

#include "mixing/conditional.h"
#include "mixing/proposal.h"
#include "mixing/shelf.h"

typedef struct {
  int dim;
  double *mode, *factor; /* the covariance is factor factor', with factor upper triangular */
  double *trial, *step;
  double reach;      /* of the probes from `trial`, in standard deviations */
  double *value;     /* [2 dim + 1] the log posterior at each probe */
  double *gradient;  /* [2 dim + 1][dim] of the log posterior at each probe */
  double *curvature; /* [dim][dim] along the axes */
} search;

static double probe_coordinate(const search *s, int probe, int d) {
  if (probe == 0 || probe > 2 * s->dim)
    return s->trial[d];
  return s->trial[d] + (probe % 2 ? s->reach : -s->reach) * s->factor[d * s->dim + (probe - 1) / 2];
}

/* Fills s->value and s->gradient. Probe 0 is s->trial; the others lie on both sides of each axis.
 */
static void probe_posterior(const model *m, workspace *w, const search *s) {
  const mixing_spec *mix = &m->mixing;
  const proposal_space *space = &w->proposal;
  lanes *at = &w->at;
  const int dim = s->dim;
  for (int first = 0; first <= 2 * dim; first += BLOCK) {
    for (int d = 0; d < dim; d++) {
      BY_LANE(space->z + d, probe_coordinate(s, first + i, d));
      at->z[d] = space->z[d];
      shape_from_normal(at->z + d, (draw_shape)mix->shape[d], space->rate + d);
    }
    conditional_likelihood(m, w, true);
    take_logs(at);
    posterior_score(m, w);
    for (int d = 0; d < dim; d++)
      BY_VEC(&at->like, at->like.v[u] - 0.5 * space->z[d].v[u] * space->z[d].v[u]);
    for (int i = 0; i < BLOCK && first + i <= 2 * dim; i++) {
      s->value[first + i] = at->like.lane[i];
      for (int d = 0; d < dim; d++)
        s->gradient[(size_t)(first + i) * dim + d] = space->score[d].lane[i];
    }
  }
}

static double along_axis(const search *s, int axis, const double *vector) {
  double sum = 0;
  for (int d = 0; d <= axis; d++)
    sum += s->factor[d * s->dim + axis] * vector[d];
  return sum;
}

static double axis_difference(const search *s, int axis, int moved) {
  const double *ahead = s->gradient + (size_t)(2 * moved + 1) * s->dim;
  return along_axis(s, axis, ahead + s->dim) - along_axis(s, axis, ahead);
}

/* With the curvature along the axes equal to L L', multiplies the factor by the inverse of L'.
   Pivots are kept from falling so low that an axis more than doubles, which also copes with
   posteriors that are not concave. Returns how far the curvature was from the identity. LAPACK is
   avoided because this runs in threads. */
static double whiten(const search *s) {
  const int dim = s->dim;
  double *lower = s->curvature, change = 0;
  for (int i = 0; i < dim; i++) {
    for (int k = 0; k <= i; k++) {
      double entry = (axis_difference(s, i, k) + axis_difference(s, k, i)) / 4;
      change = fmax(change, fabs(entry - (i == k)));
      for (int l = 0; l < k; l++)
        entry -= lower[i * dim + l] * lower[k * dim + l];
      lower[i * dim + k] = k < i ? entry / lower[k * dim + k] : sqrt(fmax(entry, 0.25));
    }
  }
  for (int d = 0; d < dim; d++) {
    double *row = s->factor + (size_t)d * dim;
    for (int i = d; i < dim; i++) {
      for (int l = d; l < i; l++)
        row[i] -= row[l] * lower[i * dim + l];
      row[i] /= lower[i * dim + i];
    }
  }
  return change;
}

/* Sets the Newton step, and returns its squared length in standard deviations. */
static double newton_step(const search *s) {
  double length = 0;
  memset(s->step, 0, sizeof(double) * s->dim);
  for (int axis = 0; axis < s->dim; axis++) {
    const double slope = along_axis(s, axis, s->gradient);
    length += slope * slope;
    for (int d = 0; d <= axis; d++)
      s->step[d] += s->factor[d * s->dim + axis] * slope;
  }
  return length;
}

static void find_mode(const model *m, workspace *w, const search *s) {
  double best = -INFINITY;
  for (int iteration = 0; iteration < 40; iteration++) {
    for (int d = 0; d < s->dim; d++)
      s->trial[d] = s->mode[d] + s->step[d];
    probe_posterior(m, w, s);
    const double value = s->value[0];
    if (!(value > best - 1e-6)) {
      for (int d = 0; d < s->dim; d++)
        s->step[d] *= 0.3;
      continue;
    }
    best = value;
    memcpy(s->mode, s->trial, sizeof(double) * s->dim);
    const double change = whiten(s);
    if (newton_step(s) < 1e-3 && change < 0.05)
      break;
  }
}

/* A posterior may end in a wall on one side and trail off on the other, so that its curvature
   understates its width. Stretches each axis until the log posterior falls by a fair amount on both
   sides, three standard deviations out; a normal one falls by 4.5. */
static void cover_tails(const model *m, workspace *w, search s) {
  const double fair_fall = 3.5;
  s.reach = 3;
  s.trial = s.mode;
  for (int round = 0, stretched = 1; round < 8 && stretched; round++) {
    probe_posterior(m, w, &s);
    stretched = 0;
    for (int axis = 0; axis < s.dim; axis++) {
      const double fall = s.value[0] - fmax(s.value[2 * axis + 1], s.value[2 * axis + 2]);
      const double stretch = fall < fair_fall ? sqrt(fair_fall / fmax(fall, fair_fall / 4)) : 1;
      stretched |= stretch > 1.05;
      for (int d = 0; d <= axis; d++)
        s.factor[d * s.dim + axis] *= stretch;
    }
  }
}

/* Sets the workspace's `centre` and `factor` to the mean and to a factor of the covariance. Returns
   the Kullback-Leibler divergence of that from the prior, or NaN if it is of no use. */
static double approximate_posterior(const model *m, workspace *w) {
  const size_t dim = m->mixing.dim;
  const pilot_space *p = &w->proposal.pilot;
  const search s = {.dim = (int)dim,
                    .mode = p->mode,
                    .factor = p->mode + dim,
                    .trial = p->search,
                    .step = p->search + dim,
                    .curvature = p->search + 2 * dim,
                    .reach = 1,
                    .gradient = p->search + (2 + dim) * dim,
                    .value = p->search + (3 + 3 * dim) * dim};
  memset(p->mode, 0, sizeof(double) * dim * (dim + 1));
  memset(s.step, 0, sizeof(double) * dim);
  for (size_t d = 0; d < dim; d++)
    s.factor[d * dim + d] = 0.5;
  const model smooth = uncensored(m, p->smooth_link);
  find_mode(&smooth, w, &s);
  cover_tails(&smooth, w, s);
  for (int k = 0; k < m->mixing.n_varying; k++)
    if (m->mixing.link[k] == LINK_CENSORED)
      cover_shelf(m, &w->at, k, s.mode, s.factor, p->search);

  memcpy(w->proposal.centre, s.mode, sizeof(double) * dim);
  small_copy(w->proposal.factor, as_is(s.factor, dim), s.dim, s.dim, w->proposal.stride);
  const double trace = inner_product(s.factor, s.factor, s.dim * s.dim);
  double divergence = 0.5 * (trace + inner_product(s.mode, s.mode, s.dim) - (double)dim);
  for (size_t d = 0; d < dim; d++)
    divergence -= log(s.factor[d * dim + d]);
  return isfinite(divergence) && trace < 4.0 * (double)dim ? divergence : NAN;
}

#endif

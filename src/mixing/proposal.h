/* Where a person's draws should go: a normal approximation to the posterior of the standard normal
   draws, found by a safeguarded Newton iteration.

   The curvature is measured between points on either side of the mode, a standard deviation
   along each axis of the current approximation. That suits skewed and kinked posteriors better
   than the curvature at the mode, and the points fill the lanes that a single one would waste. */
#ifndef RUMFIT_MIXING_PROPOSAL_H
#define RUMFIT_MIXING_PROPOSAL_H

#include "mixing/conditional.h"
#include "mixing/person_draws.h"
#include "mixing/shelf.h"

/* The logistic's scale, in standard deviations of the posterior. A scale of 0.6 matches the normal
   best. A wider one makes the integrand smoother at the faces of the cube, which helps quasi-random
   points, but wastes more of them with each dimension. */
static double logistic_scale(size_t dim) {
  return 0.6 + 0.35 / sqrt((double)dim);
}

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
  lanes *at = &w->at;
  const int dim = s->dim;
  for (int first = 0; first <= 2 * dim; first += BLOCK) {
    for (int d = 0; d < dim; d++) {
      BY_LANE(at->z + d, probe_coordinate(s, first + i, d));
      shape_from_normal(at->z + d, (draw_shape)mix->shape[d]);
    }
    conditional_likelihood(m, w, true);
    take_logs(at);
    for (int i = 0; i < BLOCK && first + i <= 2 * dim; i++) {
      double *gradient = s->gradient + (size_t)(first + i) * dim;
      s->value[first + i] = at->like.lane[i];
      memset(gradient, 0, sizeof(double) * dim);
      for (int e = 0; e < mix->n_spreads; e++)
        gradient[mix->spread_dim[e]] +=
            spreads_of(m, at)[e] * at->gain[mix->spread_coef[e]].lane[i];
      for (int d = 0; d < dim; d++) {
        const double z = probe_coordinate(s, first + i, d);
        s->value[first + i] -= 0.5 * z * z;
        gradient[d] = gradient[d] * shape_rate(z, at->z[d].lane[i], (draw_shape)mix->shape[d]) - z;
      }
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

/* Writes a proposal as person_draws.h describes it. It is used if the Kullback-Leibler divergence
   of the approximate posterior from the prior is above the job's threshold. */
static void find_proposal(const job *j, workspace *w, int person, int class_number) {
  const model *m = j->model;
  const size_t dim = m->mixing.dim;
  double *out = j->out + ((size_t)person * m->mixing.n_classes + class_number) * proposal_size(m);
  const search s = {.dim = (int)dim,
                    .mode = out + PROPOSAL_MODE,
                    .factor = out + PROPOSAL_MODE + dim,
                    .trial = w->proposal,
                    .step = w->proposal + dim,
                    .curvature = w->proposal + 2 * dim,
                    .reach = 1,
                    .gradient = w->proposal + (2 + dim) * dim,
                    .value = w->proposal + (3 + 3 * dim) * dim};
  memset(out, 0, sizeof(double) * proposal_size(m));
  memset(s.step, 0, sizeof(double) * dim);
  for (size_t d = 0; d < dim; d++)
    s.factor[d * dim + d] = 0.5;
  conditional_prepare(j, w, person, class_number);
  const model smooth = uncensored(m, w->smooth_link);
  find_mode(&smooth, w, &s);
  cover_tails(&smooth, w, s);
  for (int k = 0; k < m->mixing.n_varying; k++)
    if (m->mixing.link[k] == LINK_CENSORED)
      cover_shelf(m, &w->at, k, s.mode, s.factor, w->proposal);

  double log_volume = 0, distance = 0, trace = 0;
  const double scale = logistic_scale(dim);
  for (size_t d = 0; d < dim; d++) {
    log_volume += log(s.factor[d * dim + d]);
    distance += s.mode[d] * s.mode[d];
    for (size_t e = d; e < dim; e++) {
      trace += s.factor[d * dim + e] * s.factor[d * dim + e];
      s.factor[d * dim + e] *= scale;
    }
  }
  const double divergence = 0.5 * (trace + distance - (double)dim) - log_volume;
  const bool usable =
      isfinite(divergence) && trace < 4.0 * (double)dim && divergence > j->threshold;
  out[PROPOSAL_LOG_FACTOR] =
      usable ? log_volume + (double)dim * (log(4 * scale) - LOG_ROOT_2PI) - 0.5 * distance : NAN;
}

#endif

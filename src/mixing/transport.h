/* The Hessian of a person's log-likelihood on centred draws.

   With the standard normals z held fixed, second derivatives are differences of large numbers on a
   long panel, and spikes where the posterior has walls. With the indices x held fixed, they have
   neither fault, but are unbounded as a spread goes to zero. Here a change e = dm + dL z in x is
   taken up by z as far as the person's data hold x: dz = -W e, where W = A^-1 V'R' in the letters
   of proposal.h, with zeros for bounded draws. That leaves dx = N e, where N = I - L W. Any W gives
   the same integral, and this one little noise.

   With g the gain and u = N'g + W'z, each draw has Q = u u' + N' (d g / d x) N - W'W in the place
   of curvature.h's L'' / L. Let a slot be coefficient k times draw a, or times 1 for a mean, and
   U(k, a) the mean of u(k) z(a). The Hessian by (k, a) and (l, b) is then the mean of
   Q(k, l) z(a) z(b), less U(k, a) U(l, b) + U(k, b) W(a, l) + U(l, a) W(b, k) - W(a, l) W(b, k). */
#ifndef RUMFIT_MIXING_TRANSPORT_H
#define RUMFIT_MIXING_TRANSPORT_H

#include "mixing/proposal.h"

INLINE int pair_index(int k, int l) {
  return k > l ? k * (k + 1) / 2 + l : l * (l + 1) / 2 + k;
}

/* Sets W, N and W'W, after place_proposal(). */
static void transport_prepare(const model *m, workspace *w) {
  const mixing_spec *mix = &m->mixing;
  const proposal_space *s = &w->proposal;
  const transport_space *t = &s->transport;
  const int dim = mix->dim, n = mix->n_varying;
  small_product(s->matrix[0], transposed(s->inverse, s->stride), s->effect, dim, dim, s->stride);
  small_product(s->matrix[1], as_is(s->inverse, s->stride), s->matrix[0], dim, dim, s->stride);
  for (int d = 0; d < dim; d++)
    for (int k = 0; k < n; k++)
      t->w[d * n + k] = mix->shape[d] != SHAPE_NORMAL ? 0
                                                      : inner_product(s->matrix[1] + d * s->stride,
                                                                      s->root + k * s->stride, dim);
  for (int k = 0; k < n; k++) {
    for (int l = 0; l < n; l++) {
      t->n[k * n + l] = k == l;
      t->ww[k * n + l] = 0;
      for (int d = 0; d < dim; d++)
        t->ww[k * n + l] += t->w[d * n + k] * t->w[d * n + l];
    }
  }
  for (int e = 0; e < mix->n_spreads; e++)
    for (int l = 0; l < n; l++)
      t->n[mix->spread_coef[e] * n + l] -=
          spreads_of(m, &w->at)[e] * t->w[mix->spread_dim[e] * n + l];
}

/* Replaces `pair` by N' pair N. N leaves fixed coefficients and the kernel's slots alone. */
static void transport_pairs(const model *m, const transport_space *t, block *pair) {
  const int n = m->mixing.n_varying, n_direct = direct_slots(m);
  const matrix_view turned = transposed(t->n, n);
  for (int k = 0; k < n_direct; k++) {
    for (int l = 0; l < n; l++)
      t->q[l] = pair[pair_index(k, l)];
    combine(t->half + (size_t)k * n, n, turned, t->q, n, NULL);
  }
  for (int k = 0; k < n; k++) {
    for (int l = 0; l < n; l++)
      t->q[l] = t->half[l * n + k];
    combine(pair + pair_index(k, 0), k + 1, turned, t->q, n, NULL);
  }
  for (int k = n; k < n_direct; k++)
    memcpy(pair + pair_index(k, 0), t->half + (size_t)k * n, sizeof(block) * n);
}

/* Turns `pair` from L'' / L into Q, and adds `weight` times u, alone and times each draw, to
   transport_sums() sums. `total` has the gains of the other slots. */
static void transport_draws(const model *m, workspace *w, block *pair, const block *total,
                            const block *weight, vec *sum) {
  const transport_space *t = &w->proposal.transport;
  const int n = m->mixing.n_varying, n_direct = direct_slots(m), dim = m->mixing.dim;
  block *g = t->g, *q = t->q;
  transport_pairs(m, t, pair);
  combine(g, n, transposed(t->n, n), w->at.gain, n, NULL);
  combine(q, n, transposed(t->w, n), w->proposal.z, dim, NULL);
  memcpy(g + n, total + n, sizeof(block) * (n_direct - n));
  blocks_clear(q + n, n_direct - n);
  for (int k = 0; k < n_direct; k++) {
    block own;
    BY_VEC(&own, g[k].v[u] + q[k].v[u]);
    for (int l = 0; l <= k && l < n; l++) {
      block *to = pair + pair_index(k, l);
      const double prior = k < n ? t->ww[k * n + l] : 0;
      BY_VEC(to, to->v[u] - prior + own.v[u] * q[l].v[u] + q[k].v[u] * g[l].v[u]);
    }
    BY_VEC(&own, own.v[u] * weight->v[u]);
    *sum++ += block_fold(&own);
    for (int d = 0; d < dim; d++)
      *sum++ += block_dot(&own, w->at.z + d);
  }
}

/* Adds `weight` times the Hessian to a lower triangle, from the sums of Q and of u. */
static void transport_finish(const model *m, workspace *w, const vec *pair, const vec *sum,
                             double total, double weight, double *hessian, size_t stride) {
  const mixing_spec *mix = &m->mixing;
  const transport_space *t = &w->proposal.transport;
  const int n = mix->n_varying, n_direct = direct_slots(m), width = mix->dim + 1;
  for (size_t i = 0; i < transport_sums(m); i++)
    t->mean_u[i] = vec_sum(sum[i]) / total;
  for (int i = 0; i < person_slots(m); i++) {
    const int k = i < n_direct ? i : mix->spread_coef[i - n_direct];
    const int a = i < n_direct ? 0 : mix->spread_dim[i - n_direct] + 1;
    for (int j = 0; j <= i; j++) {
      const int l = j < n_direct ? j : mix->spread_coef[j - n_direct];
      const int b = j < n_direct ? 0 : mix->spread_dim[j - n_direct] + 1;
      const double w_al = a > 0 && l < n ? t->w[(a - 1) * n + l] : 0;
      const double w_bk = b > 0 ? t->w[(b - 1) * n + k] : 0;
      const double *u_k = t->mean_u + (size_t)k * width, *u_l = t->mean_u + (size_t)l * width;
      hessian[i * stride + j] += weight * (vec_sum(*pair++) / total - u_k[a] * u_l[b] -
                                           u_k[b] * w_al - (u_l[a] - w_al) * w_bk);
    }
  }
}

#endif

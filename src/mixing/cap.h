/* A cap on the weights of a person's draws. A skewed posterior has thin ridges, far out, on which
   one draw would outweigh all the others, and an optimiser would steer a draw there.

   The total T is the sum of f(w), where f(w) = w up to k = c T, and k (2 - k / w) beyond. With c in
   the order of 1 / sqrt(n) the cap vanishes as the draws grow (Ionides, 2008), and for most people
   no draw reaches it. The derivatives of log T are the usual means, with the weights w f'(w). */
#ifndef RUMFIT_MIXING_CAP_H
#define RUMFIT_MIXING_CAP_H

#include "mixing/workspace.h"
#include "simd/elementary.h"

/* c sqrt(n). A draw then adds at most an eighth to the likelihood on 1,024 of them. */
static const double CAP_LEVEL = 2;
enum { MOST_CAP_STEPS = 200 };

INLINE double cap_share(const job *j, int repeats) {
  return CAP_LEVEL / sqrt((double)j->draws.n * repeats);
}

/* The stored terms are in units of exp(their block's shift), and sum to `total` in those of
   exp(shift). Returns T in these, and replaces each term by its f'; or 0 if none is capped. */
static double cap_terms(const job *j, const proposal_space *s, int repeats, double shift,
                        double total) {
  const int n = repeats * (int)(padded(j->draws.n, BLOCK) / BLOCK);
  const double share = cap_share(j, repeats);
  bool capped = false;
  for (block *term = s->term; term < s->term + n; term++) {
    const double factor = exp(s->term_shift[term - s->term] - shift);
    BY_VEC(term, term->v[u] * factor);
    capped |= !all_below(block_peak(term), share * total);
  }
  /* The sum is concave in T, so Newton's method comes down to the root. */
  for (int step = 0; capped && step < MOST_CAP_STEPS; step++) {
    const double k = share * total;
    vec sum = {0}, kept = {0};
    for (const block *term = s->term; term < s->term + n; term++) {
      EACH_VEC (u) {
        const vec w = vec_min(splat(k), term->v[u]), ratio = k / vec_max(splat(k), term->v[u]);
        sum += w * (2 - ratio);
        kept += w * ratio;
      }
    }
    const double next = total * vec_sum(kept) / (total - vec_sum(sum) + vec_sum(kept));
    if (!(next < total * (1 - 1e-14) && next > 0))
      break;
    total = next;
  }
  for (block *term = s->term; capped && term < s->term + n; term++) {
    BY_VEC(term, share * total / vec_max(splat(share * total), term->v[u]));
    BY_VEC(term, term->v[u] * term->v[u]);
  }
  return capped ? total : 0;
}

#endif

/* P is linear in the last coordinate: that adds mean_i slope[i] w(i z / n), where the slopes depend
   only on the earlier ones. As w(x) = w(1 - x), points and candidates above n / 2 mirror those
   below and are not visited. */
#include "draws/lattice_search.h"
#include "draws/random.h"
#include "simd/vec.h"

#include <float.h>

/* Points times candidates for one coordinate: enough to try every candidate up to n = 2^14. */
enum { MAX_TERMS = 1 << 26, MAX_TRIED = 1 << 13 };

#define KERNEL_SCALE 64.939394022668291 /* 2 pi^4 / 3 */

struct lattice_search {
  const lattice_weights *weights;
  int n, n_points, n_unused;
  double *slope;     /* [n_points + BLOCK] zero past n_points */
  double *product;   /* [n_points] prod_j (1 + geometric w_j) - 1 */
  double *symmetric; /* [n_points][n_orders] elementary symmetric polynomials of the w_j, from 0 */
  int *unused;       /* [n_unused] candidates that no coordinate has yet */
  double score[MAX_TRIED];
  double storage[];
};

size_t lattice_search_bytes(int n, const lattice_weights *weights) {
  const size_t n_points = n / 2 + 1;
  return sizeof(lattice_search) + sizeof(double) * (n_points * (2 + weights->n_orders) + BLOCK) +
         sizeof(int) * n_points;
}

lattice_search *lattice_search_start(int n, const lattice_weights *weights, void *memory) {
  lattice_search *s = memset(memory, 0, lattice_search_bytes(n, weights));
  s->weights = weights;
  s->n = n;
  s->n_points = n / 2 + 1;
  s->slope = s->storage;
  s->product = s->slope + s->n_points + BLOCK;
  s->symmetric = s->product + s->n_points;
  s->unused = (int *)(s->symmetric + (size_t)s->n_points * weights->n_orders);
  for (size_t i = 0; weights->n_orders > 0 && i < (size_t)s->n_points; i++)
    s->symmetric[i * weights->n_orders] = 1;
  return s;
}

/* w(i z / n), from B_4(x) = (x (1 - x))^2 - 1/30. */
static double kernel(int64_t i, int z, int n) {
  const double x = (double)(i * z % n) / n, t = x * (1 - x);
  return KERNEL_SCALE * (1.0 / 30 - t * t);
}

static void add_set_slopes(lattice_search *s, int d, const int *generator) {
  const lattice_weights *w = s->weights;
  const int *member = w->member;
  for (int u = 0; u < w->n_sets; member += w->set_size[u++]) {
    const int last = w->set_size[u] - 1;
    for (int i = 0; member[last] == d && i < s->n_points; i++) {
      double term = w->set_weight[u];
      for (int j = 0; j < last; j++)
        term *= kernel(i, generator[member[j]], s->n);
      s->slope[i] += term;
    }
  }
}

/* Each slope counts its point's mirror image too. */
static void set_slopes(lattice_search *s, int d, const int *generator) {
  const lattice_weights *w = s->weights;
  for (int i = 0; i < s->n_points; i++) {
    s->slope[i] = w->geometric * s->product[i];
    for (int r = 1; r < w->n_orders; r++)
      s->slope[i] += w->order[r] * s->symmetric[(size_t)i * w->n_orders + r];
  }
  add_set_slopes(s, d, generator);
  for (int i = 0; i < s->n_points; i++)
    s->slope[i] *= (i == 0 || 2 * i == s->n ? 1.0 : 2.0) / s->n;
}

/* The sum of slope[i] w(i z / n) without the origin, whose term is the same for every z and may
   dwarf the rest. The residues k = i z mod n are whole numbers, exact in a double. */
static double score_of(const lattice_search *s, int z) {
  const double n = s->n, level = n * n * n * n / 30;
  const vec step = splat((double)((int64_t)BLOCK * z % s->n)), modulus = splat(n);
  block residue, sum = {0};
  for (int i = 0; i < BLOCK; i++)
    residue.lane[i] = (double)((int64_t)(i + 1) * z % s->n);
  for (int i = 1; i < s->n_points; i += BLOCK) {
    EACH_VEC (u) {
      const vec k = residue.v[u], t = k * (modulus - k), next = k + step;
      sum.v[u] += vec_load(s->slope + i + (size_t)u * LANES) * (level - t * t);
      residue.v[u] = next - (vec)((vec_bits)(next >= modulus) & (vec_bits)modulus);
    }
  }
  return KERNEL_SCALE * vec_sum(block_fold(&sum)) / (n * n * n * n);
}

static bool coprime(int a, int b) {
  return b == 0 ? a == 1 : coprime(b, a % b);
}

/* Returns how many candidates to try, having moved them to the front of `unused`. A component comes
   twice only when all have been used, because equal components make equal coordinates. */
static int pick_candidates(lattice_search *s, int d) {
  if (s->n_unused == 0)
    for (int z = 1; z == 1 || 2 * z <= s->n; z++)
      if (coprime(s->n, z))
        s->unused[s->n_unused++] = z;
  if (d == 0)
    return 1;
  if ((int64_t)s->n_unused * (s->n / 2) <= MAX_TERMS)
    return s->n_unused;
  const int n_tried = MAX_TERMS / (s->n / 2);
  for (int c = 0; c < n_tried; c++) {
    const int other = c + random_below(random_bits(0, d), c, s->n_unused - c), z = s->unused[other];
    s->unused[other] = s->unused[c];
    s->unused[c] = z;
  }
  return n_tried;
}

/* Scores within rounding error of the lowest are tied, and the smallest candidate wins. Exact ties
   are common (z and its inverse), and the winner must not depend on the processor. */
static int best_candidate(lattice_search *s, int n_tried) {
  double lowest = INFINITY, rounding = 0;
  for (int i = 1; i < s->n_points; i++)
    rounding += 8 * DBL_EPSILON * fabs(s->slope[i]);
  for (int c = 0; c < n_tried; c++) {
    s->score[c] = score_of(s, s->unused[c]);
    lowest = fmin(lowest, s->score[c]);
  }
  int best = 0;
  for (int c = 1; c < n_tried; c++)
    if (s->score[c] <= lowest + rounding &&
        (s->score[best] > lowest + rounding || s->unused[c] < s->unused[best]))
      best = c;
  return best;
}

static void absorb_coordinate(lattice_search *s, int z) {
  const lattice_weights *w = s->weights;
  for (int i = 0; i < s->n_points; i++) {
    const double value = kernel(i, z, s->n);
    double *symmetric = s->symmetric + (size_t)i * w->n_orders;
    s->product[i] += w->geometric * value * (1 + s->product[i]);
    for (int r = w->n_orders - 1; r > 0; r--)
      symmetric[r] += value * symmetric[r - 1];
  }
}

double lattice_search_next(lattice_search *s, int d, int *generator) {
  set_slopes(s, d, generator);
  const int best = best_candidate(s, pick_candidates(s, d));
  generator[d] = s->unused[best];
  s->unused[best] = s->unused[--s->n_unused];
  absorb_coordinate(s, generator[d]);
  return s->score[best] + s->slope[0] * kernel(0, 1, s->n);
}

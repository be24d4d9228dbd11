/* In t = log u the integrands are smooth and log-concave, so the trapezoid rule converges
   geometrically. All share one grid and one product, from which each divides out its own factor.
   Factor k is divided by min(a_k, 1), which keeps it near the range from u to 1. */
#include "sampling/race.h"

#include <math.h>

/* Nodes this far below the peak, in logarithms, add nothing to a double. */
enum { NEGLIGIBLE = 38 };

typedef struct {
  const double *p;
  double outside;
  member *sample;
  int n;
  double *factor; /* [n] at the latest node */
} race;

static double ratio(const race *r, int k) {
  return r->p[r->sample[k].unit] / r->outside;
}

static double factor(double a, double u) {
  return (a * u > NEGLIGIBLE ? 1 : -expm1(-a * u)) / (a < 1 ? a : 1);
}

/* The log of u exp(-u) times all n factors. */
static double log_integrand(const race *r, double t) {
  const double u = exp(t);
  double sum = t - u, product = 1;
  for (int k = 0; k < r->n; k++) {
    r->factor[k] = factor(ratio(r, k), u);
    product *= r->factor[k];
    if (product > 1e200 || product < 1e-200) {
      sum += log(product);
      product = 1;
    }
  }
  return sum + log(product);
}

/* Its peak is where u = 1 + sum_k x_k / (exp(x_k) - 1), x_k = u a_k: between 1 and n + 1. */
static double find_peak(const race *r, double step) {
  double low = 0, high = log(r->n + 1);
  while (high - low > step) {
    const double t = (low + high) / 2, u = exp(t);
    double slope = 1 - u;
    for (int k = 0; k < r->n; k++) {
      const double x = u * ratio(r, k);
      slope += x / expm1(x);
    }
    if (slope > 0)
      low = t;
    else
      high = t;
  }
  return low;
}

/* Adds the nodes t, t + step, ... to each member's sum. Dividing out a factor raises the integrand
   by up to 1 / u. */
static void add_nodes(const race *r, double t, double step, double peak) {
  for (int i = 0;; i++) {
    const double node = t + i * step, height = log_integrand(r, node) - peak;
    if (!(height - fmin(node, 0) > -NEGLIGIBLE))
      return;
    const double weight = exp(height);
    for (int k = 0; k < r->n; k++)
      r->sample[k].value += weight / r->factor[k];
  }
}

void race_log_probabilities(plan *plan, int n, double outside) {
  member *sample = plan->sample;
  const race r = {plan->p, outside, sample, n, plan->work};
  /* The peak is at its narrowest, 1 / sqrt(n + 1), when all the a_k are small. */
  const double step = fmin(0.2, 0.7 / sqrt(n + 1));
  const double centre = find_peak(&r, step), peak = log_integrand(&r, centre);
  double scale = peak + log(step);
  for (int k = 0; k < n; k++) {
    sample[k].value = 0;
    scale += log(fmin(ratio(&r, k), 1));
  }
  add_nodes(&r, centre, step, peak);
  add_nodes(&r, centre - step, -step, peak);
  for (int k = 0; k < n; k++)
    sample[k].value = scale + log(sample[k].value) - log(fmin(ratio(&r, k), 1));
}

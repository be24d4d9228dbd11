#include "optim/schedule.h"

#include <math.h>

static const double QUANTILE = 1.6448536269514722; /* the paper's alpha, for 90% */
static const double NU = 0.2;                      /* the paper's nu_1 */
enum { FEWEST_DRAWS = 36, FEWEST_DOUBLING = 32, RUNG = 4 };

/* The nearest number of draws, at or above `wanted`, that may be used. */
static int allowed(const schedule *s, double wanted) {
  double n_draws = ceil(fmax(wanted, s->fewest));
  if (s->doubling)
    n_draws = exp2(ceil(log2(n_draws)));
  return (int)fmin(n_draws, s->full);
}

/* The draws that divide the variance at `point` by `factor`. It falls as 1 / R for independent
   draws, and about as R^-1.5 for randomised nets in the dimensions of choice models. */
static double draws_to_divide(const schedule *s, const optim_point *point, double factor) {
  return point->n_draws * (s->doubling ? pow(factor, 1 / 1.5) : factor);
}

schedule schedule_new(const optim_problem *problem, optim_method method) {
  schedule s = {.doubling = problem->draw_step == DRAWS_DOUBLING, .full = problem->n_draws};
  s.fewest = s.doubling ? FEWEST_DOUBLING : FEWEST_DRAWS;
  if (problem->draw_step == DRAWS_NONE || s.full <= s.fewest || method == METHOD_BTR)
    s.kind = SCHEDULE_FIXED;
  else
    s.kind = method == METHOD_BTRDA ? SCHEDULE_ADAPTIVE : SCHEDULE_LADDER;
  return s;
}

double schedule_error(const optim_point *point) {
  return QUANTILE * sqrt(point->variance);
}

/* A level with more than half of the draws saves too little. */
static int rung(const schedule *s, double wanted) {
  const int n_draws = allowed(s, wanted);
  return n_draws > s->full / 2 ? s->full : n_draws;
}

int schedule_first(const schedule *s) {
  if (s->kind == SCHEDULE_FIXED)
    return s->full;
  return s->kind == SCHEDULE_ADAPTIVE ? allowed(s, 0.1 * s->full)
                                      : rung(s, fmin(64, s->full / 8.0));
}

/* Algorithm 3 */
static int adaptive_candidate(const schedule *s, const optim_point *point, double gain) {
  const double tau1 = gain / schedule_error(point), half = ceil(s->full / 2.0);
  const double balanced =
      fmin(fmax(s->fewest, ceil(draws_to_divide(s, point, 1 / (tau1 * tau1)))), s->full);
  if (tau1 >= 1)
    return allowed(s, fmin(half, balanced));
  if (tau1 >= point->n_draws / balanced)
    return allowed(s, fmin(half, tau1 * balanced));
  return allowed(s, tau1 >= NU ? half : s->full);
}

int schedule_candidate(const schedule *s, const optim_point *point, double gain, bool interior) {
  if (s->kind == SCHEDULE_ADAPTIVE)
    return adaptive_candidate(s, point, gain);
  const double negligible = fmax(0.05, 0.1 * schedule_error(point));
  if (point->n_draws < s->full && gain < (interior ? negligible : 1e-3 * negligible))
    return rung(s, (double)RUNG * point->n_draws);
  return point->n_draws;
}

/* Algorithm 4's R^b; the bias is minus half the variance. */
int schedule_matching_bias(const schedule *s, const optim_point *point, double gain) {
  return allowed(s, draws_to_divide(s, point, point->variance / (2 * gain)));
}

/* Algorithm 2, first safeguard */
int schedule_raise(schedule *s, int n_draws) {
  s->fewest = rung(s, (double)RUNG * n_draws);
  return s->fewest;
}

static schedule_visit *visit_to(schedule *s, int n_draws) {
  for (int i = 0; i < s->n_visits && i < SCHEDULE_VISITS; i++)
    if (s->visits[i].n_draws == n_draws)
      return &s->visits[i];
  schedule_visit *visit = &s->visits[s->n_visits++ % SCHEDULE_VISITS];
  *visit = (schedule_visit){.n_draws = n_draws, .successes = -1, .value = -INFINITY};
  return visit;
}

/* Algorithm 2, second safeguard: a return to a number of draws must find the value well above
   where it was the last time, or else the fewest draws allowed go up. */
void schedule_record(schedule *s, const optim_point *point, int previous_draws, bool success) {
  const int n_draws = point->n_draws;
  s->successes += success;
  if (s->kind != SCHEDULE_ADAPTIVE || n_draws == previous_draws)
    return;
  schedule_visit *visit = visit_to(s, n_draws);
  const double expected = NU / 2 * (s->successes - visit->successes) * schedule_error(point);
  if (point->value - visit->value < expected)
    s->fewest =
        allowed(s, previous_draws < n_draws ? (previous_draws + n_draws) / 2.0 : n_draws + 1);
  visit->successes = s->successes;
  visit->value = point->value;
}

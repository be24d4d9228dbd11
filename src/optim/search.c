#include "optim/search.h"
#include "optim/dense.h"

#include <math.h>

enum { MAX_TRIALS = 60, GOLDEN_SECTIONS = 12 };
static const double SUFFICIENT = 1e-4;

/* The function along the line, at a multiple of the step. */
typedef struct {
  double multiple, value, slope;
} line_point;

static bool try_multiple(optim_run *run, double multiple, int want) {
  return run_try(run, multiple, want, run->problem->n_draws);
}

/* Halves the step until the value is finite and at least `least`. */
static bool backtrack(optim_run *run, double multiple, int want, double least) {
  for (int i = 0; i < MAX_TRIALS; i++)
    if (try_multiple(run, ldexp(multiple, -i), want) && run->trial->value >= least)
      return true;
  return false;
}

static double value_at(optim_run *run, double multiple) {
  try_multiple(run, multiple, 0);
  return run->trial->value;
}

/* The midpoint of what is left of [low, high] after the sections: about 0.3% of it. */
static double golden_section(optim_run *run, double low, double high) {
  const double ratio = 0.6180339887498949;
  double left = high - ratio * (high - low), right = low + ratio * (high - low);
  double left_value = value_at(run, left), right_value = value_at(run, right);
  for (int i = 1; i < GOLDEN_SECTIONS; i++) {
    if (left_value >= right_value) {
      high = right;
      right = left;
      right_value = left_value;
      left = high - ratio * (high - low);
      left_value = value_at(run, left);
    } else {
      low = left;
      left = right;
      left_value = right_value;
      right = low + ratio * (high - low);
      right_value = value_at(run, right);
    }
  }
  return left_value >= right_value ? (low + right) / 2 : (left + high) / 2;
}

static bool golden_search(optim_run *run, double longest, int want) {
  const double *interval = run->control->interval;
  const double least = run->current->value - run_rounding(run);
  /* Sections never reach the end of their interval, where a constraint may have to be met. */
  if (longest < interval[1] && try_multiple(run, longest, want) && run->trial->value >= least &&
      dense_dot(run->n, run->trial->gradient, run->step) >= 0)
    return true;
  const double high = fmin(interval[1], longest), low = interval[0] < high ? interval[0] : 0;
  return backtrack(run, golden_section(run, low, high), want, least);
}

/* The maximum of the cubic through two points, kept away from both. */
static double interpolate(const line_point *good, const line_point *other) {
  const double width = other->multiple - good->multiple;
  if (!isfinite(other->value))
    return good->multiple + width / 4;
  const double a = good->slope * width, b = other->slope * width;
  const double mixed = a + b - 3 * (other->value - good->value);
  const double root = sqrt(mixed * mixed - a * b);
  const double share = 1 - (root + mixed - b) / (a - b + 2 * root);
  return good->multiple + width * (isfinite(share) ? fmin(fmax(share, 0.1), 0.9) : 0.5);
}

/* The strong Wolfe conditions, by bracketing and zooming (Nocedal and Wright, 2006, section 3.5).
   Values within rounding of each other count as equal, which leaves the decision to the slopes. */
static bool wolfe_search(optim_run *run, double longest, int want) {
  const optim_method method = run->control->method;
  /* DFP corrects a poor matrix only under nearly exact searches. */
  const double flatter = method == METHOD_DFP || method == METHOD_STEEPEST ? 0.1 : 0.9;
  const double rounding = run_rounding(run);
  const line_point origin = {0, run->current->value,
                             dense_dot(run->n, run->current->gradient, run->step)};
  line_point good = origin, other = {INFINITY, -INFINITY, 0};
  double multiple = 1;
  for (int i = 0; i < MAX_TRIALS; i++) {
    const bool finite = try_multiple(run, multiple, want);
    const line_point at = {multiple, run->trial->value,
                           finite ? dense_dot(run->n, run->trial->gradient, run->step) : 0};
    if (at.value + rounding <
        fmax(good.value, origin.value + SUFFICIENT * multiple * origin.slope)) {
      other = at;
    } else {
      if (fabs(at.slope) <= flatter * origin.slope || (multiple == longest && at.slope > 0))
        return true;
      if ((at.slope > 0) != (other.multiple > multiple))
        other = good;
      good = at;
    }
    if (fabs(other.multiple - good.multiple) <= 1e-6 * good.multiple)
      break;
    multiple = isinf(other.multiple) ? fmin(3 * multiple, longest) : interpolate(&good, &other);
  }
  return good.value > origin.value &&
         (run->trial->value == good.value || try_multiple(run, good.multiple, want));
}

bool search_along(optim_run *run, int want) {
  const double longest = region_longest(&run->region, run->step);
  switch (run->control->search) {
  case SEARCH_FIXED:
    return backtrack(run, fmin(run->control->fixed_step, longest), want, -INFINITY);
  case SEARCH_GOLDEN:
    return golden_search(run, longest, want);
  default:
    return wolfe_search(run, longest, want);
  }
}

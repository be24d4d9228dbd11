#include "choices/scan.h"

#include <limits.h>
#include <math.h>

static inline double value_at(column x, int row) {
  if (x.ints)
    return x.ints[row - 1] == INT_MIN ? NAN : (double)x.ints[row - 1];
  return x.doubles ? x.doubles[row - 1] : 0;
}

/* The sign of the step from one row to another. */
static inline int step(column x, int from, int to) {
  if (x.ints)
    return (x.ints[to - 1] > x.ints[from - 1]) - (x.ints[to - 1] < x.ints[from - 1]);
  if (x.doubles)
    return (x.doubles[to - 1] > x.doubles[from - 1]) - (x.doubles[to - 1] < x.doubles[from - 1]);
  return 0;
}

int find_runs(const int *row, int n, column id, column obs, column alt, int *first) {
  int n_runs = 0;
  for (int i = 0; i < n; i++) {
    int change = i == 0 ? 1 : step(id, row[i - 1], row[i]);
    if (change == 0)
      change = step(obs, row[i - 1], row[i]);
    if (change < 0 || (change == 0 && step(alt, row[i - 1], row[i]) < 0))
      return -1;
    first[n_runs] = i;
    n_runs += change;
  }
  first[n_runs] = n;
  return n_runs;
}

void count_flags(row_sets sets, const int *flag, int *count) {
  for (int t = 0; t < sets.n_situations; t++) {
    int n = 0;
    for (int i = sets.first[t]; i < sets.first[t + 1]; i++)
      n += flag[sets.row[i] - 1] == 1;
    count[t] = n;
  }
}

void count_ties(row_sets sets, column x, int *count) {
  for (int t = 0; t < sets.n_situations; t++) {
    int n = 0;
    for (int i = sets.first[t] + 1; i < sets.first[t + 1]; i++)
      n += step(x, sets.row[i - 1], sets.row[i]) == 0;
    count[t] = n;
  }
}

bool varies_within(row_sets sets, column x) {
  for (int t = 0; t < sets.n_situations; t++) {
    double seen = NAN;
    for (int i = sets.first[t]; i < sets.first[t + 1]; i++) {
      const double value = value_at(x, sets.row[i]);
      if (isnan(seen))
        seen = value;
      else if (value < seen || value > seen)
        return true;
    }
  }
  return false;
}

void move_to_front(row_sets sets, const int *flag, int *moved) {
  for (int t = 0; t < sets.n_situations; t++) {
    const int begin = sets.first[t], end = sets.first[t + 1];
    int front = begin;
    for (int i = begin; i < end; i++)
      front = flag[sets.row[i] - 1] == 1 ? i : front;
    for (int i = begin; i < end; i++)
      moved[i] = sets.row[i == begin ? front : i - (i <= front)];
  }
}

/* Zero times a value is zero only if it is finite. Separate sums let the additions overlap. */
bool all_finite(const double *x, size_t n) {
  double a = 0, b = 0, c = 0, d = 0;
  size_t i = 0;
  for (; i + 4 <= n; i += 4) {
    a += 0 * x[i];
    b += 0 * x[i + 1];
    c += 0 * x[i + 2];
    d += 0 * x[i + 3];
  }
  for (; i < n; i++)
    a += 0 * x[i];
  return a + b + c + d == 0;
}

void int_range(const int *x, size_t n, int range[2]) {
  int low = x[0], high = x[0];
  for (size_t i = 0; i < n; i++) {
    low = x[i] < low ? x[i] : low;
    high = x[i] > high ? x[i] : high;
  }
  range[0] = low;
  range[1] = high;
}

bool counts_at(column x, const int *row, int n, int most, int *count) {
  for (int i = 0; i < n; i++) {
    const double value = value_at(x, row[i]);
    if (!(value >= 1 && value <= most) || (count[i] = (int)value) != value)
      return false;
  }
  return true;
}

void number_within(const int *label, const int *first_row, int n_situations, int *number,
                   int *repeated, int *seen) {
  for (int t = 0; t < n_situations; t++) {
    for (int r = first_row[t], count = 0; r < first_row[t + 1]; r++) {
      int *own = seen + (label[r] - 1);
      if (*own > 0)
        repeated[label[r] - 1] = 1;
      else
        *own = ++count;
      number[r] = *own;
    }
    for (int r = first_row[t]; r < first_row[t + 1]; r++)
      seen[label[r] - 1] = 0;
  }
}

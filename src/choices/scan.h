/* Scans of a table's columns, situation by situation. */
#ifndef RUMFIT_CHOICES_SCAN_H
#define RUMFIT_CHOICES_SCAN_H

#include <stdbool.h>
#include <stddef.h>

/* A column of integers or of doubles. With neither, all its values are equal. The smallest
   integer and NaN are missing values. */
typedef struct {
  const int *ints;
  const double *doubles;
} column;

/* Situation t holds the table rows row[first[t]] to row[first[t + 1] - 1], counted from 1. */
typedef struct {
  const int *row;
  const int *first;
  int n_situations;
} row_sets;

/* Finds the runs of equal `id` and `obs` among n rows and returns their number, or -1 unless the
   rows are sorted by `id`, `obs` and `alt`. `first` gets the offsets of the runs and then n. */
int find_runs(const int *row, int n, column id, column obs, column alt, int *first);

/* For each situation, the number of rows whose flag is 1. */
void count_flags(row_sets sets, const int *flag, int *count);

/* For each situation, the number of rows whose value equals that of the row before. */
void count_ties(row_sets sets, column x, int *count);

/* Whether some situation holds two different values that are not missing. */
bool varies_within(row_sets sets, column x);

/* The rows, with each situation's flagged row moved to its front. */
void move_to_front(row_sets sets, const int *flag, int *moved);

bool all_finite(const double *x, size_t n);

/* The least and the greatest of n > 0 integers. */
void int_range(const int *x, size_t n, int range[2]);

/* Copies the values at n rows to `count`, as long as they are whole numbers from 1 to `most`. */
bool counts_at(column x, const int *row, int n, int most, int *count);

/* Numbers each situation's distinct labels from 1, and flags the labels that some situation has
   twice. Labels count from 1; `repeated` and `seen` hold a zero for each. */
void number_within(const int *label, const int *first_row, int n_situations, int *number,
                   int *repeated, int *seen);

#endif

/* How the rows of a sample of alternatives fall into nests. */
#ifndef RUMFIT_SAMPLING_SURVEY_H
#define RUMFIT_SAMPLING_SURVEY_H

/* A row belongs to a leaf, and a leaf to any number of nests, at any height above it. */
typedef struct {
  int n_situations, n_nests;
  const int *first_row;  /* [n_situations + 1] */
  const int *leaf;       /* [rows] counted from 1 */
  const int *first_nest; /* [leaves + 1] */
  const int *nest;       /* the nests of each leaf in turn, counted from 0 */
} nested_rows;

/* Each array is [n_nests]. */
typedef struct {
  int *situations, *rows; /* how many it has */
  int *uneven;            /* two of its rows in one situation differ in weight */
  int *expanded;          /* one of its rows has a weight other than 1 */
  int *unit;              /* the unit of all its rows, or 0 */
} nest_survey;

/* `log_weight` and `unit`, which is positive or NULL, are [rows]. `last_row` is [n_nests] scratch.
 */
void survey_nests(nested_rows x, const double *log_weight, const int *unit, nest_survey out,
                  int *last_row);

/* Sets orphan[r] to whether row r is in the sampled set, as its correction is finite, and in a nest
   that has no row of positive weight in that situation. `filled_in` is [n_nests] scratch. */
void find_orphans(nested_rows x, const double *log_weight, const double *correction, int *orphan,
                  int *filled_in);

#endif

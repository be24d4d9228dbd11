/* Samples of alternatives for a block of choosers. */
#ifndef RUMFIT_SAMPLING_SAMPLE_H
#define RUMFIT_SAMPLING_SAMPLE_H

#include "sampling/protocol.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Finite and not negative, with a positive one in each row. */
typedef struct {
  const double *value; /* [n_units][n_rows] */
  int n_rows;          /* one for each chooser, or one for all */
} weight_table;

typedef struct {
  protocol set, logsum; /* of D and of D*; they differ only in size */
  weight_table weights;
  int n_choosers;
  const int *chosen; /* [n_choosers] units of positive weight, from 0 */
  uint64_t seed;
  int first; /* the first chooser's place among all: with the seed, it decides the sample */
} sample_job;

/* A unit of D or D*. */
typedef struct {
  int unit;
  bool in_set;
  double correction, expansion, inclusion;
} sampled_unit;

/* The working memory of one thread. */
size_t sample_bytes(const protocol *protocol);

/* Chooser i has count[i] units, which go in rising order to out[i * capacity], ... When there are
   more than `capacity`, only the count is right. `memory` is n_threads times sample_bytes(). */
void sample_block(const sample_job *job, int n_threads, void *memory, int capacity,
                  sampled_unit *out, int *count);

/* Inclusion probabilities when there is no chosen unit, in the layout of the weights. */
void sample_inclusion(const protocol *protocol, weight_table weights, void *memory, double *out);

#endif

/* What a sampling method provides to sample.c. A plan is a protocol made ready for one set of
   weights; it belongs to one thread, and serves every chooser with those weights. */
#ifndef RUMFIT_SAMPLING_PLAN_H
#define RUMFIT_SAMPLING_PLAN_H

#include "draws/random.h"
#include "sampling/protocol.h"

/* As `chosen`: the sample is drawn without regard to the choice. */
enum { NO_CHOICE = -1 };

typedef struct {
  int unit;
  double value;
} member;

typedef struct {
  int first, n_units, n_sampled; /* its units are by_stratum[first], ... */
  double weight;
} stratum;

typedef struct {
  const protocol *protocol;
  const double *p; /* [n_units + BLOCK] the weights, summing to 1 and padded with 0 */
  int n_positive;  /* how many of them are above 0 */
  double rate;     /* turns a weight into an inclusion probability */
  double *work;    /* [n_units] for the method's own use */
  int *by_stratum; /* [n_units] */
  stratum *strata; /* [n_strata] */
  int *tally;      /* [n_units] all 0 between calls */
  member *sample;  /* [n_units] the latest sample, in any order */
} plan;

typedef struct {
  void (*prepare)(plan *plan);
  /* Fills plan->sample and returns its length. A member's value is log pi(D | that member) up to a
     constant, or with NO_CHOICE its expansion factor. */
  int (*draw)(plan *plan, uint64_t key, int chosen);
  /* The probability that a unit of positive weight is sampled when it is not the chosen one. A plan
     is asked always with a choice, or always without. */
  double (*inclusion)(plan *plan, int unit, int chosen);
} sampler;

extern const sampler independent_sampler, replacement_sampler, successive_sampler,
    stratified_sampler;

#endif

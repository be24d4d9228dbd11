/* The probability of a set under successive sampling. */
#ifndef RUMFIT_SAMPLING_RACE_H
#define RUMFIT_SAMPLING_RACE_H

#include "sampling/plan.h"

/* Sets the value of each member j of plan->sample to the log of the probability that the other
   members are the first to be drawn once j is out:

     integral over u > 0 of exp(-u) prod_{k != j} (1 - exp(-u a_k)),  a_k = p[k] / outside,

   where `outside` > 0 is the total weight of the units that are not members. */
void race_log_probabilities(plan *plan, int n, double outside);

#endif

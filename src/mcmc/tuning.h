/* Every number that steers the sampler's moves, with its reason. R/mcmc-tuning.R has the schedule.
 */
#ifndef RUMFIT_MCMC_TUNING_H
#define RUMFIT_MCMC_TUNING_H

enum {
  PERSON_STEPS = 3,         /* at the usual step size, a quarter turn about a normal posterior */
  FEWEST_STEPS = 2,         /* of the population; one would be a random walk */
  SETTLING_ITERATIONS = 15, /* of people alone, before the population first moves */
  PEOPLE_PER_TASK = 16,     /* worth clearing and adding a task's sums */
  MOST_TASKS = 16,
  CACHED_NUMBERS = 1 << 20 /* that a last-level cache holds */
};

/* Near the best for short trajectories, with room for a posterior that is not normal. */
static const double TARGET_ACCEPTANCE = 0.8;
static const double FIRST_STEP = 0.3;
static const double LONGEST_STEP = 1.0; /* in deviations: longer ones only come back again */
/* Steps vary by these factors, so that no trajectory is periodic. Now and then one is far shorter,
   which frees a chain from a corner that is narrower than the rest. */
static const double JITTER[2] = {0.7, 1.3}, RARE_JITTER = 0.05;
/* Times its mean square: a steeper gradient is a cliff, and says nothing of the bulk. */
static const double STEEPEST_GRADIENT = 50;
static const double DIVERGENT_ENERGY = 1000; /* as in Stan */

#endif

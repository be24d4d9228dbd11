/* How many draws each iteration of the trust region uses. */
#ifndef RUMFIT_OPTIM_SCHEDULE_H
#define RUMFIT_OPTIM_SCHEDULE_H

#include "optim/optim.h"

typedef enum {
  SCHEDULE_FIXED,   /* always the full number */
  SCHEDULE_LADDER,  /* a few rising levels, each left once it has no more to tell */
  SCHEDULE_ADAPTIVE /* Bastin, Cirillo and Toint (2006), Algorithms 2 to 4 */
} schedule_kind;

/* The last change to a number of draws: the paper's v and l. */
typedef struct {
  int n_draws, successes;
  double value;
} schedule_visit;

enum { SCHEDULE_VISITS = 256 };

typedef struct {
  schedule_kind kind;
  bool doubling;
  int full, fewest;
  int successes, n_visits;
  schedule_visit visits[SCHEDULE_VISITS];
} schedule;

schedule schedule_new(const optim_problem *problem, optim_method method);

/* The radius of the 90% confidence interval of the value. */
double schedule_error(const optim_point *point);

int schedule_first(const schedule *s);

/* The draws for a trial point, when the model at `point` promises this gain. `interior` says that
   the gain is all that the model has to offer. */
int schedule_candidate(const schedule *s, const optim_point *point, double gain, bool interior);

/* The draws whose bias equals the gain. */
int schedule_matching_bias(const schedule *s, const optim_point *point, double gain);

/* The draws to go on with, when these can do no more. The run never returns below them. */
int schedule_raise(schedule *s, int n_draws);

/* Takes note of the point at which an iteration from `previous_draws` ended. */
void schedule_record(schedule *s, const optim_point *point, int previous_draws, bool success);

#endif

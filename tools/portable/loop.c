/* Tests of parallel_for() alone, for the thread sanitizer and for each system. Linked as replay.c.
 */
#include "simd/threads.h"

#include <errno.h>
#include <fenv.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define EXPECT(holds) ((holds) ? (void)0 : (printf("Line %d: %s\n", __LINE__, #holds), exit(1)))

int __real_pthread_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);

static int n_starts, refuse_every;

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *how, void *(*run)(void *),
                          void *data) {
  const bool refused = refuse_every > 0 && n_starts++ % refuse_every == 0;
  return refused ? EAGAIN : __real_pthread_create(thread, how, run, data);
}

static void pause_for(int microseconds) {
  nanosleep(&(struct timespec){0, 1000L * microseconds}, NULL);
}

enum { MOST_INDICES = 100, TEAM = 5 };

/* Plain integers, so that the sanitizer sees if two threads share one. */
typedef struct {
  int visits[MOST_INDICES], by_thread[TEAM];
  bool slow;
} counts;

static void count(void *context, int index, int thread) {
  counts *c = context;
  c->visits[index]++;
  c->by_thread[thread]++;
  if (c->slow && index < TEAM)
    pause_for(thread > 0 ? 1500 : 200);
}

/* The pauses make helpers end while they wait, and make the caller sleep while they work. */
static void each_index_runs_once(void) {
  for (int round = 0; round < 600; round++) {
    const int n = round * 7 % MOST_INDICES, n_threads = 1 + round % TEAM;
    counts c = {.slow = round % 23 == 0};
    parallel_for(n, n_threads, count, &c);
    for (int i = 0; i < MOST_INDICES; i++)
      EXPECT(c.visits[i] == (i < n));
    for (int thread = n_threads; thread < TEAM; thread++)
      EXPECT(c.by_thread[thread] == 0);
    if (round % 17 == 0)
      pause_for(1700 + round);
  }
  dismiss_helpers();
}

/* No index returns until all have begun, so each has a thread of its own. */
static void meet(void *context, int index, int thread) {
  atomic_int *arrived = context;
  (void)index, (void)thread;
  EXPECT(fegetround() == FE_UPWARD);
#ifndef _WIN32
  sigset_t mask;
  pthread_sigmask(SIG_SETMASK, NULL, &mask);
  EXPECT(sigismember(&mask, SIGINT) == (thread > 0));
#endif
  for (atomic_fetch_add(arrived, 1); atomic_load(arrived) < TEAM;)
    sched_yield();
}

static void helpers_round_alike_and_take_no_signal(void) {
  atomic_int arrived = 0;
  parallel_for(TEAM, TEAM, count, &(counts){.slow = false});
  fesetround(FE_UPWARD);
  parallel_for(TEAM, TEAM, meet, &arrived);
  fesetround(FE_TONEAREST);
  dismiss_helpers();
}

int main(void) {
  helpers_round_alike_and_take_no_signal();
  for (refuse_every = 0; refuse_every < 3; refuse_every++)
    each_index_runs_once();
  puts("The loop is sound.");
  return 0;
}

/* Starting and joining a thread costs about 0.1 ms, as much as a small pass, so helpers linger
   between the passes of a fit. There is no lock, which a fork could copy while it was held. */
#include "simd/threads.h"

#include <fenv.h>
#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <time.h>
#include <unistd.h>

/* The default is 512 KB on macOS, and 128 KB with musl. */
enum { STACK_BYTES = 2 << 20 };

/* In seconds: how long a helper waits for a loop, and the caller for a helper before it sleeps. */
static const double helper_patience = 2e-3, caller_patience = 5e-4;

typedef struct {
  loop_body *body;
  void *context;
  int n;
  atomic_int next;
  double deadline;
  fenv_t arithmetic; /* the caller's; on Windows a new thread would round differently */
} loop;

/* A helper takes itself from CALLED to WORKING, IDLE and ENDING. The caller does the rest. */
typedef enum { ABSENT, CALLED, WORKING, IDLE, ENDING } helper_state;

typedef struct {
  _Alignas(128) atomic_int state;
  loop *loop;
  pthread_t thread;
} helper;

static helper helpers[MOST_THREADS]; /* by thread number, so the first is never used */

static double seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static bool change_state(helper *h, int from, int to) {
  return atomic_compare_exchange_strong(&h->state, &from, to);
}

static void run_share(loop *l, int thread) {
  for (int index; (index = atomic_fetch_add(&l->next, 1)) < l->n;) {
    l->body(l->context, index, thread);
    if (l->deadline < INFINITY && seconds() > l->deadline)
      return;
  }
}

static void *serve(void *data) {
  helper *h = data;
  double idle_since = seconds();
  for (int state; (state = atomic_load(&h->state)) != ENDING;) {
    if (state == CALLED && change_state(h, CALLED, WORKING)) {
      fesetenv(&h->loop->arithmetic);
      run_share(h->loop, (int)(h - helpers));
      change_state(h, WORKING, IDLE);
      idle_since = seconds();
    } else if (seconds() - idle_since > helper_patience) {
      change_state(h, IDLE, ENDING);
    } else {
      sched_yield();
    }
  }
  return NULL;
}

/* A new thread inherits a mask that blocks every signal, so that R's handlers run on R's thread. */
static bool start_helper(helper *h) {
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes) != 0)
    return false;
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
#ifndef _WIN32
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
#endif
  const bool started = pthread_create(&h->thread, &attributes, serve, h) == 0;
#ifndef _WIN32
  pthread_sigmask(SIG_SETMASK, &before, NULL);
#endif
  pthread_attr_destroy(&attributes);
  return started;
}

/* A helper that is working finishes its share first. */
static void dismiss(helper *h) {
  if (atomic_exchange(&h->state, ENDING) != ABSENT)
    pthread_join(h->thread, NULL);
  atomic_store(&h->state, ABSENT);
}

static void call(helper *h, loop *l) {
  h->loop = l;
  if (change_state(h, IDLE, CALLED))
    return;
  dismiss(h);
  atomic_store(&h->state, CALLED);
  if (!start_helper(h))
    atomic_store(&h->state, ABSENT);
}

/* A helper that has not begun is not waited for: on a busy machine it may be far from its turn. */
static void release(helper *h, double deadline) {
  change_state(h, CALLED, IDLE);
  while (atomic_load(&h->state) == WORKING)
    if (seconds() > deadline)
      dismiss(h);
}

/* A forked child has a copy of its parent's records, but none of the threads. */
static void forget_inherited_helpers(void) {
  static pid_t owner;
  if (owner == getpid())
    return;
  owner = getpid();
  for (int i = 1; i < MOST_THREADS; i++)
    atomic_store(&helpers[i].state, ABSENT);
}

void parallel_for(int n, int n_threads, loop_body *body, void *context) {
  parallel_until(n, n_threads, body, context, INFINITY);
}

int parallel_until(int n, int n_threads, loop_body *body, void *context, double patience) {
  loop l = {.body = body, .context = context, .n = n, .deadline = seconds() + patience};
  fegetenv(&l.arithmetic);
  forget_inherited_helpers();
  int team = 1;
  while (team < n_threads && team < n && team < MOST_THREADS)
    call(helpers + team++, &l);
  run_share(&l, 0);
  const double deadline = seconds() + caller_patience;
  for (int i = 1; i < team; i++)
    release(helpers + i, deadline);
  const int begun = atomic_load(&l.next);
  return begun < n ? begun : n;
}

void dismiss_helpers(void) {
  forget_inherited_helpers();
  for (int i = 1; i < MOST_THREADS; i++)
    dismiss(helpers + i);
}

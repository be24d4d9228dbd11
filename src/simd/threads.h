/* The one parallel loop. Only one thread, R's, may call these functions. */
#ifndef RUMFIT_SIMD_THREADS_H
#define RUMFIT_SIMD_THREADS_H

enum { MOST_THREADS = 256 };

/* Must not call R. `thread` is below the loop's `n_threads`, and no two threads share it. */
typedef void loop_body(void *context, int index, int thread);

/* Calls `body` once for each index below n, in any order, on the calling thread and up to
   n_threads - 1 helpers. The work of a helper that cannot start falls to the rest. Helpers wait 2
   milliseconds for another loop and then end, so a caller may jump away and leave nothing to do. */
void parallel_for(int n, int n_threads, loop_body *body, void *context);

/* The same, but no index is begun after `patience` seconds, once one has been. Returns how many
   were done, which are the first ones. */
int parallel_until(int n, int n_threads, loop_body *body, void *context, double patience);

/* Returns when every helper has ended, so that this code may be unloaded. */
void dismiss_helpers(void);

#endif

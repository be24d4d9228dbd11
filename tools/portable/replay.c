/* Makes the calls that record.R wrote down, through the real bridge, and compares the results.

     replay FILE PATH    also fails unless this build and processor offer the vector path
     replay FILE         prints the median seconds of the file's first call

   It is linked with --wrap=pthread_create, by which it counts threads and can refuse them. */
#include "bridge/ffi.h"
#include "bridge/field.h"
#include "objects.h"
#include "simd/threads.h"

#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* Of an array's largest element, or of 1. Iterations in a pass magnify rounding to about 1e-9. */
static const double tolerance = 1e-6;

void R_init_rumfit(DllInfo *dll);
int __real_pthread_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);

static bool refuse_threads;
static int n_threads_started;

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *how, void *(*run)(void *),
                          void *data) {
  n_threads_started += !refuse_threads;
  return refuse_threads ? EAGAIN : __real_pthread_create(thread, how, run, data);
}

/* Returns NULL after an error. */
static SEXP make_call(field call) {
  typedef SEXP (*routine)(SEXP, SEXP, SEXP, SEXP, SEXP, SEXP, SEXP, SEXP);
  const R_CallMethodDef *entry = entry_points;
  while (strcmp(entry->name, as_string(member(call, "entry"))) != 0)
    entry++;
  SEXP a[8] = {NULL}; /* a function ignores the arguments past its own on all these systems */
  for (int i = 0; i < entry->numArgs; i++)
    a[i] = item(member(call, "arguments"), i).value;
  const routine volatile run = (routine)(void (*)(void))entry->fun;
  if (setjmp(on_error))
    return NULL;
  return run(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7]);
}

/* Padding, which a call leaves unset, does not count. */
static double gap_of_doubles(const double *found, const double *expected, R_xlen_t n) {
  double size = 1, gap = 0;
  for (R_xlen_t i = 0; i < n; i++) {
    if (found[i] == UNSET || (isnan(found[i]) && isnan(expected[i])))
      continue;
    if (isfinite(found[i]) && isfinite(expected[i])) {
      size = fmax(size, fabs(expected[i]));
      gap = fmax(gap, fabs(found[i] - expected[i]));
    } else if (found[i] != expected[i]) {
      return INFINITY;
    }
  }
  return gap / size;
}

/* Infinite unless all but the doubles are equal. */
static double gap_of(SEXP found, SEXP expected) {
  if (!found || TYPEOF(found) != TYPEOF(expected) || Rf_xlength(found) != Rf_xlength(expected))
    return INFINITY;
  const R_xlen_t n = Rf_xlength(found);
  if (TYPEOF(found) == REALSXP)
    return gap_of_doubles(REAL(found), REAL(expected), n);
  if (TYPEOF(found) == CHARSXP)
    return strcmp(CHAR(found), CHAR(expected)) == 0 ? 0 : INFINITY;
  if (TYPEOF(found) == INTSXP || TYPEOF(found) == LGLSXP)
    return memcmp(INTEGER(found), INTEGER(expected), sizeof(int) * n) == 0 ? 0 : INFINITY;
  double gap = 0;
  for (R_xlen_t i = 0; i < n; i++)
    gap = fmax(gap, gap_of(VECTOR_ELT(found, i), VECTOR_ELT(expected, i)));
  return gap;
}

static const char *latest_damage;

/* The address sanitizer calls this before its report. */
void __asan_on_error(void) {
  if (latest_damage)
    fprintf(stderr, "The damage was: %s\n", latest_damage);
}

typedef struct {
  int calls, threaded, refused, failed;
  double gap;
} tally;

/* A call from a damaged fit need only return or be refused. */
static void check_call(field call, tally *t) {
  const field expected = member(call, "result"), damage = member(call, "damage");
  dismiss_helpers();
  n_threads_started = 0;
  latest_damage = is_present(damage) ? as_string(damage) : NULL;
  SEXP found = make_call(call);
  t->calls++;
  t->refused += !found;
  if (is_present(damage))
    return;
  const double gap = gap_of(found, expected.value);
  const bool threaded = found && n_threads_started > 0;
  dismiss_helpers();
  refuse_threads = true;
  const bool same_alone = !threaded || gap_of(make_call(call), found) == 0;
  refuse_threads = false;
  t->threaded += threaded;
  t->gap = fmax(t->gap, gap);
  if (gap <= tolerance && same_alone)
    return;
  t->failed++;
  printf("Call %d, %s: off by %.1e. %s\n", t->calls, as_string(member(call, "entry")), gap,
         !found       ? error_message
         : same_alone ? ""
                      : "One thread gives another result.");
}

static bool offers(const char *path) {
  SEXP paths = ffi_simd_paths();
  for (int i = 0; i < Rf_length(paths); i++)
    if (strcmp(CHAR(STRING_ELT(paths, i)), path) == 0)
      return true;
  printf("There is no path %s.\n", path);
  return false;
}

static bool check_calls(FILE *from) {
  tally t = {0};
  for (SEXP call; (call = read_object(from)); free_allocations(0))
    check_call(ARGUMENT(call), &t);
  printf("%d calls, %d on threads, %d refused, %d wrong; the largest gap is %.0e\n", t.calls,
         t.threaded, t.refused, t.failed, t.gap);
  return t.failed == 0 && t.threaded + t.refused > 0;
}

static int ascending(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static bool time_call(SEXP call) {
  enum { RUNS = 21 };
  double seconds[RUNS];
  const size_t kept = count_allocations();
  for (int i = 0; i < RUNS; i++, free_allocations(kept)) {
    struct timespec began, ended;
    clock_gettime(CLOCK_MONOTONIC, &began);
    if (!make_call(ARGUMENT(call)))
      return false;
    clock_gettime(CLOCK_MONOTONIC, &ended);
    seconds[i] = (double)(ended.tv_sec - began.tv_sec) + 1e-9 * (ended.tv_nsec - began.tv_nsec);
  }
  qsort(seconds, RUNS, sizeof *seconds, ascending);
  printf("%g\n", seconds[RUNS / 2]);
  return true;
}

int main(int n, char **argument) {
  FILE *from = n > 1 ? fopen(argument[1], "rb") : NULL;
  if (!from) {
    puts("The first argument must be a file of calls.");
    return EXIT_FAILURE;
  }
  R_init_rumfit(NULL);
  const bool passed =
      n > 2 ? offers(argument[2]) && check_calls(from) : time_call(read_object(from));
  dismiss_helpers();
  return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}

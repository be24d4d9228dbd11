/* One pass over the people of a model, and the tasks that it can be split into. */
#ifndef RUMFIT_PASS_PASS_H
#define RUMFIT_PASS_PASS_H

#include "mixing/job.h"
#include "simd/cpu.h"

typedef enum {
  TASK_EVALUATE,
  TASK_CENTRE,
  TASK_CACHE,
  TASK_PREDICT,
  TASK_MOMENTS,
  TASK_POSTERIOR,
  TASK_INTEGRAND
} task_kind;

/* The code for one instruction set. A task handles the people from `first` to before `last`. */
typedef struct {
  /* Returns the bytes that a thread needs, and lays them out unless `memory` is NULL. */
  size_t (*lay_workspace)(const job *j, char *memory);
  void (*run)(task_kind kind, const job *j, void *workspace, int first, int last, double *sums);
} vector_path;

extern const vector_path baseline_path, avx2_path, avx512_path;

/* What the caller provides. Either function may jump out and never return. */
typedef struct {
  simd_level level;
  int threads;
  void *(*allocate)(size_t bytes); /* memory that the caller reclaims */
  void (*check_interrupt)(void);
} host;

static inline char *allocate_aligned(const host *h, size_t bytes) {
  char *memory = h->allocate(bytes + 128);
  return memory + (128 - (uintptr_t)memory % 128);
}

/* Runs a task on the first `n_people`. For TASK_EVALUATE, returns the sums. */
const double *job_run(task_kind kind, const job *j, int n_people, const host *h);

#endif

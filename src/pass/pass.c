/* People are cut into tasks by their work alone, and the tasks' sums are added in order, so the
   result does not depend on the threads. Tasks run in waves, between which the user can stop. */
#include "pass/pass.h"
#include "simd/threads.h"

#include <math.h>
#include <string.h>

/* Work is counted in rows times draws. */
static const double task_work = 131072, wave_work_per_thread = 5e7, wave_doubles = 4e6;
/* Kernels differ a thousandfold in what a row costs, so a wave also ends by the clock. */
static const double wave_seconds = 0.1;

static const vector_path *path_for(simd_level level) {
#ifdef WIDE_VECTORS
  if (level != SIMD_BASELINE)
    return level == SIMD_AVX512 ? &avx512_path : &avx2_path;
#endif
  (void)level;
  return &baseline_path;
}

/* A thread reads its draws a row apart, and the processor fetches some 16 rows ahead of that. In
   the next thread's scratch space, this slowed both by a third. */
static size_t gap_between_threads(const job *j) {
  const size_t row = sizeof(double) * padded(j->draws.n, WIDEST_BLOCK), most = (size_t)1 << 20;
  return 16 * row < most ? 16 * row : most;
}

static double work_per_row(task_kind kind, const job *j) {
  const model *m = j->model;
  const double draws = kind == TASK_CENTRE ? 256 : (double)j->draws.n * j->draws.n_groups;
  return m->mixing.n_classes * (16 + draws);
}

/* Fills `bound`, unless it is NULL, with each task's first person, and counts the tasks. */
static int cut_tasks(const choice_sets *sets, int n_people, double rows_per_task, int *bound) {
  int n_tasks = 0;
  for (int first = 0, last = 0; first < n_people; first = last) {
    const double enough = sets->first_row[sets->first_situation[first]] + rows_per_task;
    for (int above = n_people; last < above;) {
      const int middle = last + (above - last) / 2;
      if (sets->first_row[sets->first_situation[middle]] < enough)
        last = middle + 1;
      else
        above = middle;
    }
    while (sets->cluster && last < n_people && sets->cluster[last] == sets->cluster[last - 1])
      last++;
    if (bound) {
      bound[n_tasks] = first;
      bound[n_tasks + 1] = last;
    }
    n_tasks++;
  }
  return n_tasks;
}

/* Consecutive tasks, each with its own sums. */
typedef struct {
  const vector_path *path;
  task_kind kind;
  const job *job;
  const int *bound;
  char *scratch;
  size_t bytes_per_thread, n_sums;
  double *sums;
} task_wave;

static void run_wave_task(void *context, int task, int thread) {
  const task_wave *w = context;
  double *sums = memset(w->sums + task * w->n_sums, 0, sizeof(double) * w->n_sums);
  const int first = w->bound[task], n = w->bound[task + 1] - first;
  const int taken = w->job->thinning > 1 ? 1 + (n - 1) / w->job->thinning : n;
  w->path->run(w->kind, w->job, w->scratch + thread * w->bytes_per_thread, first, first + taken,
               sums);
  for (size_t k = 0; taken < n && k < w->n_sums; k++)
    sums[k] *= (double)n / taken;
}

const double *job_run(task_kind kind, const job *j, int n_people, const host *h) {
  const vector_path *path = path_for(h->level);
  const size_t n_sums = layout_of(j).size;
  /* A task must be worth clearing and adding its sums. Their size is taken as if both matrices were
     wanted, so that the value is the same to the last bit whatever else is asked for. */
  const double n_slots = all_slots(j->model);
  const double work = fmax(task_work, fmin(2 * n_slots * n_slots, wave_work_per_thread));
  const double rows_per_task = work / work_per_row(kind, j);
  const int n_tasks = cut_tasks(&j->model->sets, n_people, rows_per_task, NULL);
  int *bound = h->allocate(sizeof(int) * ((size_t)n_tasks + 1));
  cut_tasks(&j->model->sets, n_people, rows_per_task, bound);

  const int threads = (int)fmax(1, fmin(h->threads, n_tasks));
  const double mean_work = work_per_row(kind, j) *
                           j->model->sets.first_row[j->model->sets.n_situations] / fmax(1, n_tasks);
  const double fitting = fmin(wave_work_per_thread * threads / mean_work, wave_doubles / n_sums);
  const int wave = (int)fmax(threads, fmin(fitting, n_tasks));
  const size_t gap = gap_between_threads(j);
  const size_t bytes = padded(path->lay_workspace(j, NULL), 128) + gap;
  char *scratch = allocate_aligned(h, bytes * threads - gap);
  for (int i = 0; i < threads; i++)
    path->lay_workspace(j, scratch + i * bytes);
  double *total = (double *)allocate_aligned(h, sizeof(double) * n_sums * (wave + 1));
  memset(total, 0, sizeof(double) * n_sums);

  for (int first = 0, count; first < n_tasks; first += count) {
    task_wave tasks = {path, kind, j, bound + first, scratch, bytes, n_sums, total + n_sums};
    count = parallel_until(n_tasks - first < wave ? n_tasks - first : wave, threads, run_wave_task,
                           &tasks, wave_seconds);
    for (int i = 0; i < count; i++)
      for (size_t k = 0; k < n_sums; k++)
        total[k] += total[(i + 1) * n_sums + k];
    h->check_interrupt();
  }
  return total;
}

#include "sampling/sample.h"
#include "sampling/plan.h"
#include "simd/threads.h"
#include "simd/vec.h"

#include <limits.h>
#include <stdlib.h>

/* A positive weight counts as at least this share of the largest, so that ratios stay finite. */
#define SMALLEST_WEIGHT 1e-200

static const sampler *const samplers[] = {
    [SAMPLE_INDEPENDENT] = &independent_sampler,
    [SAMPLE_REPLACEMENT] = &replacement_sampler,
    [SAMPLE_WITHOUT_REPLACEMENT] = &successive_sampler,
    [SAMPLE_STRATIFIED] = &stratified_sampler,
    [SAMPLE_UNIFORM] = &stratified_sampler,
};

typedef struct {
  double *p;
  plan set, logsum;
} workspace;

static size_t weight_bytes(const protocol *protocol) {
  return sizeof(double) * ((size_t)protocol->n_units + BLOCK);
}

static size_t plan_bytes(const protocol *protocol) {
  return (sizeof(double) + sizeof(member) + 2 * sizeof(int)) * protocol->n_units +
         sizeof(stratum) * protocol->n_strata;
}

size_t sample_bytes(const protocol *protocol) {
  return sizeof(workspace) + weight_bytes(protocol) + 2 * plan_bytes(protocol);
}

static plan plan_in(void *memory, const protocol *protocol, const double *p) {
  plan x = {.protocol = protocol, .p = p, .work = memory};
  x.sample = (member *)(x.work + protocol->n_units);
  x.strata = (stratum *)(x.sample + protocol->n_units);
  x.by_stratum = (int *)(x.strata + protocol->n_strata);
  x.tally = x.by_stratum + protocol->n_units;
  return x;
}

/* `w` is the start of sample_bytes(). */
static void open_workspace(workspace *w, const protocol *set, const protocol *logsum) {
  memset(w, 0, sample_bytes(set));
  double *p = (double *)(w + 1);
  char *plans = (char *)p + weight_bytes(set);
  *w = (workspace){p, plan_in(plans, set, p), plan_in(plans + plan_bytes(set), logsum, p)};
}

/* Writes a row of weights as shares, and returns how many are positive. */
static int normalise(weight_table weights, int row, int n_units, double *p) {
  double largest = 0, total = 0;
  int n_positive = 0;
  for (int j = 0; j < n_units; j++) {
    p[j] = weights.value[(size_t)j * weights.n_rows + row];
    largest = p[j] > largest ? p[j] : largest;
  }
  for (int j = 0; j < n_units; j++) {
    if (p[j] > 0) {
      const double relative = p[j] / largest;
      total += p[j] = relative > SMALLEST_WEIGHT ? relative : SMALLEST_WEIGHT;
      n_positive++;
    }
  }
  for (int j = 0; j < n_units; j += LANES)
    vec_store(p + j, vec_load(p + j) / total);
  return n_positive;
}

static void prepare(workspace *w, weight_table weights, int row) {
  const sampler *method = samplers[w->set.protocol->method];
  w->set.n_positive = normalise(weights, row, w->set.protocol->n_units, w->p);
  w->logsum.n_positive = w->set.n_positive;
  method->prepare(&w->set);
  if (w->logsum.protocol->size > 0)
    method->prepare(&w->logsum);
}

static int by_unit(const void *a, const void *b) {
  return ((const member *)a)->unit - ((const member *)b)->unit;
}

/* Returns the end of the sample. */
static const member *draw_sorted(plan *plan, uint64_t key, int chosen) {
  if (plan->protocol->size == 0)
    return plan->sample;
  const int n = samplers[plan->protocol->method]->draw(plan, key, chosen);
  qsort(plan->sample, n, sizeof(member), by_unit);
  return plan->sample + n;
}

/* Draws D and D* and merges them. */
static int sample_chooser(workspace *w, uint64_t key, int chosen, int capacity, sampled_unit *out) {
  const member *set = w->set.sample, *logsum = w->logsum.sample;
  const member *set_end = draw_sorted(&w->set, random_bits(key, 0), chosen);
  const member *logsum_end = draw_sorted(&w->logsum, random_bits(key, 1), NO_CHOICE);
  int n = 0;
  for (; set < set_end || logsum < logsum_end; n++) {
    const int in_set = set < set_end ? set->unit : INT_MAX;
    const int in_logsum = logsum < logsum_end ? logsum->unit : INT_MAX;
    sampled_unit x = {.unit = in_set < in_logsum ? in_set : in_logsum,
                      .in_set = in_set <= in_logsum};
    x.correction = x.in_set ? set++->value : 0;
    x.expansion = in_logsum == x.unit ? logsum++->value : 0;
    x.inclusion = samplers[w->set.protocol->method]->inclusion(&w->set, x.unit, chosen);
    if (n < capacity)
      out[n] = x;
  }
  return n;
}

/* The weights of neighbouring choosers share cache lines. */
enum { CHOOSERS_AT_ONCE = 8 };

typedef struct {
  const sample_job *job;
  char *memory;
  int capacity;
  sampled_unit *out;
  int *count;
} sampling;

/* A thread's memory starts with its workspace, which it fills in when it first has work. */
static workspace *workspace_of(const sampling *s, int thread) {
  return (workspace *)(s->memory + thread * sample_bytes(&s->job->set));
}

static void sample_choosers(void *context, int part, int thread) {
  const sampling *s = context;
  const sample_job *job = s->job;
  /* Point sets start from another key, so that one seed can serve for both. */
  const uint64_t key = random_bits(random_bits(1, 0), job->seed);
  const bool shared = job->weights.n_rows == 1;
  workspace *w = workspace_of(s, thread);
  if (!w->p) {
    open_workspace(w, &job->set, &job->logsum);
    if (shared)
      prepare(w, job->weights, 0);
  }
  const int first = part * CHOOSERS_AT_ONCE;
  for (int i = first; i < job->n_choosers && i < first + CHOOSERS_AT_ONCE; i++) {
    if (!shared)
      prepare(w, job->weights, i);
    s->count[i] = sample_chooser(w, random_bits(key, (uint64_t)job->first + i), job->chosen[i],
                                 s->capacity, s->out + (size_t)i * s->capacity);
  }
}

void sample_block(const sample_job *job, int n_threads, void *memory, int capacity,
                  sampled_unit *out, int *count) {
  sampling s = {job, memory, capacity, out, NULL};
  s.count = count;
  for (int thread = 0; thread < n_threads; thread++)
    workspace_of(&s, thread)->p = NULL;
  parallel_for((job->n_choosers - 1) / CHOOSERS_AT_ONCE + 1, n_threads, sample_choosers, &s);
}

void sample_inclusion(const protocol *protocol, weight_table weights, void *memory, double *out) {
  workspace *w = memory;
  open_workspace(w, protocol, protocol);
  const sampler *method = samplers[protocol->method];
  for (int i = 0; i < weights.n_rows; i++) {
    w->set.n_positive = normalise(weights, i, protocol->n_units, w->p);
    method->prepare(&w->set);
    for (int j = 0; j < protocol->n_units; j++)
      out[(size_t)j * weights.n_rows + i] =
          w->p[j] > 0 ? method->inclusion(&w->set, j, NO_CHOICE) : 0;
  }
}

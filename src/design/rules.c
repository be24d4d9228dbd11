#include "design/rules.h"

#include "draws/random.h"

#include <string.h>

/* A walk gives up after this many moves for each level of a task, and begins anew this often. */
enum { MOVES_PER_LEVEL = 200, MOST_WALKS = 100 };

/* The order of unlabelled offers does not count. */
static uint64_t task_hash(const design_plan *p, const int *task) {
  uint64_t sum = 0;
  for (int j = 0; j < p->n_offers; j++) {
    uint64_t hash = p->labelled ? j : 0;
    for (int a = 0; a < p->n_attributes; a++)
      hash = random_bits(hash, *task++);
    sum += hash;
  }
  return sum;
}

void index_clear(task_index *index) {
  for (int i = 0; i < index->n; i++)
    index->head[i] = -1;
}

void index_add(task_index *index, const design_plan *p, const int *task, int number) {
  index->hash[number] = task_hash(p, task);
  int *head = index->head + index->hash[number] % index->n;
  index->next[number] = *head;
  *head = number;
}

void index_remove(task_index *index, int number) {
  int *link = index->head + index->hash[number] % index->n;
  while (*link != number)
    link = index->next + *link;
  *link = index->next[number];
}

static bool is_indexed(const task_index *index, uint64_t hash) {
  int i = index->head[hash % index->n];
  while (i >= 0 && index->hash[i] != hash)
    i = index->next[i];
  return i >= 0;
}

static double apply_step(int step, double a, double b) {
  switch (step) {
  case RULE_PLUS:
    return a + b;
  case RULE_MINUS:
    return a - b;
  case RULE_TIMES:
    return a * b;
  case RULE_OVER:
    return a / b;
  case RULE_BELOW:
    return a < b;
  case RULE_AT_MOST:
    return a <= b;
  case RULE_EQUAL:
    return a == b;
  case RULE_AND:
    return a != 0 && b != 0;
  default:
    return a != 0 || b != 0;
  }
}

static int broken_conditions(const design_plan *p, const int *row, int offer) {
  double stack[MOST_RULE_DEPTH];
  int n = 0, broken = 0;
  for (int i = 0; i < p->n_steps; i++) {
    const int step = p->step[i];
    if (step >= 0 && n < MOST_RULE_DEPTH)
      stack[n++] = *table_row(p, p->rule_tables + step, row, offer);
    else if (step == RULE_NOT && n > 0)
      stack[n - 1] = stack[n - 1] == 0;
    else if (n > 1)
      n--, stack[n - 1] = apply_step(step, stack[n - 1], stack[n]);
  }
  while (n > 0)
    broken += stack[--n] == 0;
  return broken;
}

static void compare_offers(const design_plan *p, const int *x, const int *y, int *fault) {
  bool ahead = false, behind = false;
  for (int a = 0; a < p->n_attributes; a++) {
    if (x[a] == y[a])
      continue;
    if (!p->direction || p->direction[a] == 0)
      return;
    *(p->direction[a] * (x[a] - y[a]) > 0 ? &ahead : &behind) = true;
  }
  fault[FAULT_TWINS] += !ahead && !behind;
  fault[FAULT_BETTER] += ahead != behind;
}

int task_faults(const design_plan *p, const task_index *index, const int *task, int *fault) {
  const size_t n = p->n_attributes;
  memset(fault, 0, sizeof(int) * N_FAULTS);
  for (int j = 0; j < p->n_offers; j++) {
    fault[FAULT_ALLOW] += broken_conditions(p, task + j * n, j);
    for (int k = 0; k < j; k++)
      compare_offers(p, task + j * n, task + k * n, fault);
  }
  int missing = p->overlap, sum = 0;
  for (size_t a = 0; a < n && missing > 0; a++) {
    int j = 1;
    while (j < p->n_offers && task[j * n + a] == task[a])
      j++;
    missing -= j == p->n_offers;
  }
  fault[FAULT_OVERLAP] = missing;
  fault[FAULT_REPEAT] = is_indexed(index, task_hash(p, task));
  for (int kind = 0; kind < N_FAULTS; kind++)
    sum += fault[kind];
  return sum;
}

/* Changes levels while the faults do not grow. Returns those that are left. */
static int walk(const design_plan *p, const task_index *index, uint64_t key, int *task,
                int *spare) {
  const int n = p->n_attributes, size = (int)task_size(p);
  int fault[N_FAULTS];
  uint64_t counter = 0;
  for (int i = 0; i < size; i++)
    task[i] = random_below(key, counter++, p->n_levels[i % n]);
  int left = task_faults(p, index, task, fault);
  for (int move = 0; left > 0 && move < MOVES_PER_LEVEL * size; move++) {
    const int i = random_below(key, counter++, size), a = i % n;
    memcpy(spare, task, sizeof(int) * size);
    spare[i] = random_below(key, counter++, p->n_levels[a]);
    for (int j = 0; p->overlap > 0 && move % 2 == 0 && j < p->n_offers; j++)
      spare[j * n + a] = spare[i];
    const int now = task_faults(p, index, spare, fault);
    if (now <= left) {
      left = now;
      memcpy(task, spare, sizeof(int) * size);
    }
  }
  return left;
}

int random_design(const design_plan *p, task_index *index, uint64_t key, int *level, int *spare,
                  int *fault) {
  const size_t size = task_size(p);
  const int walks = size < MOST_WALKS / 4 ? MOST_WALKS : MOST_WALKS / 10;
  index_clear(index);
  for (int t = 0; t < p->n_tasks; t++) {
    int *task = level + t * size, least = INT32_MAX;
    for (int i = 0; i < walks && least > 0; i++) {
      const int left = walk(p, index, random_bits(random_bits(key, t), i), task, spare);
      if (left < least)
        least = task_faults(p, index, task, fault);
    }
    if (least > 0)
      return t;
    index_add(index, p, task, t);
  }
  return p->n_tasks;
}

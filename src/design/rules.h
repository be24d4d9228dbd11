/* Which tasks a design may hold. */
#ifndef RUMFIT_DESIGN_RULES_H
#define RUMFIT_DESIGN_RULES_H

#include "design/plan.h"

/* The tasks of a design by their hash, so that a repeat is found in constant time. */
typedef struct {
  int n;
  int *head, *next; /* [n] */
  uint64_t *hash;   /* [n] */
} task_index;

void index_clear(task_index *index);
void index_add(task_index *index, const design_plan *p, const int *task, int number);
void index_remove(task_index *index, int number);

/* Counts each kind of fault in `fault`, and returns their sum. */
int task_faults(const design_plan *p, const task_index *index, const int *task, int *fault);

/* Fills `level` with random tasks that have no fault, and returns how many it found. If they are
   too few, `fault` holds those of the best try at the next. `spare` has room for one task. */
int random_design(const design_plan *p, task_index *index, uint64_t key, int *level, int *spare,
                  int *fault);

#endif

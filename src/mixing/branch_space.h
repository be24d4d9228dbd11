/* One thread's scratch space for fused_nests.h. */
#ifndef RUMFIT_MIXING_BRANCH_SPACE_H
#define RUMFIT_MIXING_BRANCH_SPACE_H

#include "model/model.h"
#include "simd/vec.h"

/* Its packed rows are a list, from `head` to -1. */
typedef struct {
  int nest, head;
} branch;

/* `moment` is the sum of the exponentials times the utilities; `share` is the weight over the sum,
   and `inverse` is one over it. */
typedef struct {
  block moment, logsum, inverse, weight, share;
} branch_sums;

typedef struct {
  branch *branch;    /* a person's, by situation */
  int *first, *next; /* [situations + 1] in `branch`; [packed rows] the next in the list */
  int *nest_of;      /* [groups] */
  int *place;        /* [nests] its latest branch */
  branch_sums *sums; /* [branches of a situation] */
} branch_space;

/* Whether a model takes that path. */
static inline bool has_branches(const model *m) {
  return m->fused && m->kernel.n_slots > 0;
}

static void lay_branches(arena *a, const model *m, branch_space *s) {
  const nest_graph *g = &m->kernel.graph;
  const size_t rows = m->most.person_rows, nests = (size_t)g->n_nests + 1;
  TAKE(s->branch, rows), TAKE(s->first, rows + 1), TAKE(s->next, rows);
  TAKE(s->nest_of, g->n_groups), TAKE(s->place, nests);
  TAKE(s->sums, nests < (size_t)m->most.rows ? nests : (size_t)m->most.rows);
  if (!a->memory)
    return;
  memset(s->place, 0, sizeof(int) * nests);
  memset(s->nest_of, 0, sizeof(int) * g->n_groups);
  for (int nest = 0; nest < g->n_nests; nest++)
    for (int e = g->first_edge[nest]; e < g->first_edge[nest + 1]; e++)
      if (g->child[e] < g->n_groups)
        s->nest_of[g->child[e]] = nest;
}

#endif

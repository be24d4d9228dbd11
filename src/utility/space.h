/* One thread's scratch space for utilities. */
#ifndef RUMFIT_UTILITY_SPACE_H
#define RUMFIT_UTILITY_SPACE_H

#include "utility/inner.h"

typedef struct {
  block *tape_value, *tape_slope; /* [instructions] */
  block *tape_coef, *tape_gain;   /* [n_coefs], without draws */
  int *tape_row;                  /* [programs][BLOCK] each lane's row, or -1 */
  double *dense_coef;             /* [n_dense], padded with zeros */
  double *row_value;              /* [rows of a situation] */
  bool *renewed; /* [instructions] whether it depends on the draws of a situation */
  inner_space inner;
} utility_space;

static void mark_renewed(const utility_tape *tape, bool *renewed) {
  for (int p = 0; p < tape->n_programs; p++) {
    bool *own = renewed + tape->first[p];
    for (int i = 0; i < tape->first[p + 1] - tape->first[p]; i++) {
      const instruction *step = tape->code + tape->first[p] + i;
      own[i] = step->op == OP_DRAW || (step->op >= OP_NEGATE && own[step->a]) ||
               (step->op >= OP_ADD && own[step->b]) || (step->op == OP_WHEN && own[step->c]);
    }
  }
}

static void lay_utility(arena *a, const model *m, utility_space *s) {
  const utility_tape *tape = &m->utility.tape;
  if (!is_linear(m)) {
    TAKE(s->tape_value, tape->first[tape->n_programs]);
    TAKE(s->tape_slope, tape->first[tape->n_programs]);
    TAKE(s->tape_coef, m->utility.n_coefs), TAKE(s->tape_gain, m->utility.n_coefs);
    TAKE(s->tape_row, (size_t)tape->n_programs * BLOCK);
    TAKE(s->renewed, tape->first[tape->n_programs]);
    if (s->renewed)
      mark_renewed(tape, s->renewed);
    lay_inner(a, tape, &s->inner);
  }
  TAKE(s->dense_coef, padded(m->utility.n_dense, 8)), TAKE(s->row_value, m->most.rows);
}

#endif

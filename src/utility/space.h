/* One thread's scratch space for utilities. */
#ifndef RUMFIT_UTILITY_SPACE_H
#define RUMFIT_UTILITY_SPACE_H

#include "model/model.h"
#include "simd/vec.h"

typedef struct {
  block *tape_value, *tape_slope; /* [instructions] */
  block *tape_coef, *tape_gain;   /* [n_coefs], without draws */
  int *tape_row;                  /* [programs][BLOCK] each lane's row, or -1 */
  double *dense_coef;             /* [n_dense], padded with zeros */
  double *row_value;              /* [rows of a situation] */
} utility_space;

static void lay_utility(arena *a, const model *m, utility_space *s) {
  const utility_tape *tape = &m->utility.tape;
  if (!is_linear(m)) {
    TAKE(s->tape_value, tape->first[tape->n_programs]);
    TAKE(s->tape_slope, tape->first[tape->n_programs]);
    TAKE(s->tape_coef, m->utility.n_coefs), TAKE(s->tape_gain, m->utility.n_coefs);
    TAKE(s->tape_row, (size_t)tape->n_programs * BLOCK);
  }
  TAKE(s->dense_coef, padded(m->utility.n_dense, 8)), TAKE(s->row_value, m->most.rows);
}

#endif

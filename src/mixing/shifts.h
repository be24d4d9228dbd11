/* People's traits shift the slots of their coefficients. A person's likelihood is computed at their
   own slots, and its derivatives are then carried over to the shifts, once for all draws. */
#ifndef RUMFIT_MIXING_SHIFTS_H
#define RUMFIT_MIXING_SHIFTS_H

#include "mixing/workspace.h"

/* What shift f is multiplied by. */
INLINE double shifter_of(const mixing_spec *mix, int person, int f) {
  return mix->shifter[(size_t)person * mix->n_shifters + mix->shift_by[f]];
}

/* Returns a person's slots, given those of a class. */
static const double *shifted_slots(const model *m, workspace *w, const double *slot, int person) {
  const mixing_spec *mix = &m->mixing;
  if (mix->n_shifts == 0)
    return slot;
  memcpy(w->person_slot, slot, sizeof(double) * class_slots(m));
  for (int f = 0; f < mix->n_shifts; f++)
    w->person_slot[mix->shift_coef[f]] += slot[person_slots(m) + f] * shifter_of(mix, person, f);
  return w->person_slot;
}

static inline void score_of_shifts(const model *m, int person, double *score) {
  for (int f = 0; f < m->mixing.n_shifts; f++)
    score[person_slots(m) + f] = score[m->mixing.shift_coef[f]] * shifter_of(&m->mixing, person, f);
}

/* Adds a person's Hessian by their own slots to that by the class's. Both are lower triangles whose
   rows are `stride` apart. */
static inline void add_shifted_hessian(const model *m, int person, const double *own, size_t stride,
                                       double *hessian) {
  const mixing_spec *mix = &m->mixing;
  const int n = person_slots(m);
  for (int k = 0; k < n; k++)
    for (int l = 0; l <= k; l++)
      hessian[k * stride + l] += own[k * stride + l];
  for (int f = 0; f < mix->n_shifts; f++) {
    const int k = mix->shift_coef[f];
    const double by = shifter_of(mix, person, f);
    for (int i = 0; i <= n + f; i++) {
      const int l = i < n ? i : mix->shift_coef[i - n];
      hessian[(n + f) * stride + i] += by * (i < n ? 1 : shifter_of(mix, person, i - n)) *
                                       own[k > l ? k * stride + l : l * stride + k];
    }
  }
}

#endif

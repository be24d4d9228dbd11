/* The scale of a situation's utilities: its group's slot times exp(w'g). `slot` points to the
   kernel's slots, and the model must have scales. */
#ifndef RUMFIT_MODEL_SCALE_H
#define RUMFIT_MODEL_SCALE_H

#include "model/model.h"

#include <math.h>

/* The kernel slot of the first element of g. */
static inline int first_scale_term(const kernel_spec *spec) {
  return spec->n_slots - spec->n_scales - spec->n_scale_terms;
}

static inline double scale_term(const kernel_spec *spec, int situation, int k) {
  return spec->scale_term[(size_t)situation * spec->n_scale_terms + k];
}

static inline double situation_scale(const kernel_spec *spec, const double *slot, int situation) {
  double index = 0;
  for (int k = 0; k < spec->n_scale_terms; k++)
    index += slot[first_scale_term(spec) + k] * scale_term(spec, situation, k);
  return slot[spec->scale[situation]] * (spec->n_scale_terms > 0 ? exp(index) : 1);
}

#endif

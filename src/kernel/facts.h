/* What the code outside the vector paths may know of a kernel. */
#ifndef RUMFIT_KERNEL_FACTS_H
#define RUMFIT_KERNEL_FACTS_H

#include "model/model.h"

typedef struct {
  const char *name;
  const char *title;
  const char *nested; /* the kernel that this one becomes with nests, or NULL */
  int n_alternatives; /* that it must have, or 0 for any number */
  bool needs_graph;   /* it reads kernel_spec's graph, whose slots are its own */
  bool fuses;         /* it is the logit, which mixing/fused.h computes for a whole person */
  bool absolute;      /* the level of utility matters, so rows are never differenced */
  bool one_index;     /* a situation's rows have one utility, and it reads only the first */
  bool joint;         /* it has no functions, and its model has outcomes */
  /* Whether the slots of its own, alternatives and observed values suit it. If this is NULL, it is
     given none of them. */
  bool (*accepts)(const kernel_spec *spec);
  /* Whether it has the analytic Hessian of this model, which has neither draws nor classes and one
     situation to a person. NULL for never. */
  bool (*has_hessian)(const model *m);
} kernel_facts;

/* A row of kernel/table.h, or NULL past the last. */
const kernel_facts *kernel_facts_of(int kind);

/* Whether a pass gives the Hessian. With draws, only the logit's is wholly analytic; see
   mixing/differences.h and mixing/joint_hessian.h for the others. */
static inline bool has_own_hessian(const model *m) {
  if (m->sets.closes || m->mixing.n_tilts > 0)
    return false;
  if (m->mixing.n_classes > 1 || m->mixing.simulated)
    return m->mixing.n_classes == 1 && is_linear(m);
  const kernel_facts *facts = kernel_facts_of(m->kernel.kind);
  return m->kernel.n_scale_terms == 0 && facts->has_hessian && facts->has_hessian(m) &&
         m->sets.n_people == m->sets.n_situations;
}

#endif

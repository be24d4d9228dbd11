/* The names by which R knows the members of enumerations. An unknown name is an error. */
#ifndef RUMFIT_BRIDGE_KINDS_H
#define RUMFIT_BRIDGE_KINDS_H

#include "bridge/field.h"

typedef struct {
  const char *what;
  const char *const *name;
  int n;
} kind_table;

extern const kind_table link_kinds, shape_kinds, operation_kinds, path_kinds, sampling_kinds,
    method_kinds, hessian_kinds, search_kinds, first_kinds, criterion_kinds, draw_step_kinds,
    status_kinds;

int kind_named(const kind_table *table, field name);

/* For each element of a character vector. */
const int *kinds_named(const kind_table *table, field names);

/* The row of kernel/table.h. */
int kernel_named(field name);

/* A character vector of the first `n`. */
SEXP kind_names(const kind_table *table, int n);

#endif

#include "draws/coordinate.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

struct point_set {
  point_spec spec;
  uint32_t table[];
};

static const point_method *const methods[] = {
    &mc_method,           &mlhs_method,      &halton_method,
    &halton_shift_method, &halton_fl_method, &sobol_method,
    &faure_method,        &lattice_method,   NULL};

const point_method *point_method_named(const char *name) {
  const point_method *const *method = methods;
  while (*method && strcmp((*method)->name, name) != 0)
    method++;
  return *method;
}

bool points_are_independent(const point_method *method) {
  return method->independent;
}

bool points_need_generator(const point_method *method) {
  return method->needs_generator;
}

int points_most_dim(const point_method *method) {
  return method->most_dim > 0 ? method->most_dim : INT_MAX;
}

point_set *points_new(const point_spec *spec) {
  const point_method *method = spec->method;
  point_set *set = malloc(sizeof *set + sizeof(uint32_t) * spec->dim * method->row_length);
  if (!set)
    return NULL;
  set->spec = *spec;
  set->spec.generator = NULL;
  if (method->prepare)
    method->prepare(spec, set->table);
  return set;
}

void points_free(point_set *set) {
  free(set);
}

int points_dim(const point_set *set) {
  return set->spec.dim;
}

void points_fill(const point_set *set, uint64_t stream, uint32_t replicate, int count, double *out,
                 size_t stride) {
  if (count < 1)
    return;
  const point_method *method = set->spec.method;
  /* Each part is mixed before the next is added, so that no offset in one undoes one in another. */
  const uint64_t key = random_bits(random_bits(random_bits(0, set->spec.seed), stream), replicate);
  for (int d = 0; d < set->spec.dim; d++) {
    const coordinate c = {.spec = &set->spec,
                          .row = set->table + (size_t)d * method->row_length,
                          .index = d,
                          .stream = stream,
                          .key = random_bits(key, d)};
    method->fill(&c, count, out + d * stride);
  }
}

#include "draws/coordinate.h"

#include <stdlib.h>

struct point_set {
  point_spec spec;
  uint32_t table[];
};

static const point_method *const methods[] = {
    [POINTS_MC] = &mc_method,
    [POINTS_MLHS] = &mlhs_method,
    [POINTS_HALTON] = &halton_method,
    [POINTS_HALTON_SHIFT] = &halton_shift_method,
    [POINTS_HALTON_FL] = &halton_fl_method,
    [POINTS_SOBOL] = &sobol_method,
    [POINTS_FAURE] = &faure_method,
    [POINTS_LATTICE] = &lattice_method,
};

point_set *points_new(const point_spec *spec) {
  const point_method *method = methods[spec->type];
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

void points_fill(const point_set *set, uint64_t stream, uint32_t replicate, int count, double *out,
                 size_t stride) {
  if (count < 1)
    return;
  const point_method *method = methods[set->spec.type];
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

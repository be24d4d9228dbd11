#include "bridge/ffi_draws.h"
#include "bridge/ffi.h"
#include "bridge/sexp.h"

point_spec point_spec_from(SEXP spec) {
  const int type = list_int(spec, "type"), n = list_int(spec, "n"), dim = list_int(spec, "dim");
  const int *generator = list_ints(spec, "generator", dim);
  if (type < POINTS_MC || type > POINTS_LATTICE || n < 1 || dim < 0 ||
      (type == POINTS_LATTICE && dim > 0 && !generator))
    bridge_abort("The description of the draws is incomplete.");
  return (point_spec){.type = (point_type)type,
                      .n = n,
                      .dim = dim,
                      .seed = (uint64_t)(int64_t)list_int(spec, "seed"),
                      .randomize = list_int(spec, "randomize") != 0,
                      .generator = generator};
}

SEXP ffi_points(SEXP spec_list, SEXP stream, SEXP replicate, SEXP count) {
  const point_spec spec = point_spec_from(spec_list);
  const uint64_t stream_index = Rf_asInteger(stream);
  const uint32_t replicate_index = Rf_asInteger(replicate);
  const int n_rows = Rf_asInteger(count);
  SEXP points = PROTECT(Rf_allocMatrix(REALSXP, n_rows, spec.dim));
  point_set *set = points_new(&spec);
  if (!set)
    bridge_abort("There is not enough memory for the points.");
  points_fill(set, stream_index, replicate_index, n_rows, REAL(points), n_rows);
  points_free(set);
  UNPROTECT(1);
  return points;
}

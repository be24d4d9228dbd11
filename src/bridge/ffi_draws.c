#include "bridge/ffi_draws.h"
#include "bridge/ffi.h"
#include "bridge/sexp.h"
#include "draws/lattice_search.h"

point_spec point_spec_from(SEXP spec) {
  const point_method *method = point_method_named(list_string(spec, "type"));
  const int n = list_int(spec, "n"), dim = list_int(spec, "dim");
  const int *generator = list_ints(spec, "generator", dim);
  if (!method || n < 1 || dim < 0 || (points_need_generator(method) && dim > 0 && !generator))
    bridge_abort("The description of the draws is incomplete.");
  return (point_spec){.method = method,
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

/* `weight_list` is made by search_weights() in R. The result is the generating vector, with the
   attribute "criterion". */
SEXP ffi_lattice(SEXP n, SEXP dim, SEXP weight_list) {
  const int n_points = Rf_asInteger(n), n_coordinates = Rf_asInteger(dim);
  const int n_sets = Rf_length(list_get(weight_list, "set_weight"));
  const lattice_weights weights = {.geometric = list_double(weight_list, "geometric"),
                                   .n_orders = Rf_length(list_get(weight_list, "order")),
                                   .order = list_doubles(weight_list, "order", -1),
                                   .n_sets = n_sets,
                                   .set_weight = list_doubles(weight_list, "set_weight", n_sets),
                                   .set_size = list_ints(weight_list, "set_size", n_sets),
                                   .member = list_ints(weight_list, "member", -1)};
  SEXP generator = PROTECT(Rf_allocVector(INTSXP, n_coordinates));
  void *memory = R_alloc(lattice_search_bytes(n_points, &weights), 1);
  lattice_search *search = lattice_search_start(n_points, &weights, memory);
  double criterion = 0;
  for (int d = 0; d < n_coordinates; d++) {
    criterion += lattice_search_next(search, d, INTEGER(generator));
    R_CheckUserInterrupt();
  }
  SEXP value = PROTECT(Rf_ScalarReal(criterion));
  Rf_setAttrib(generator, Rf_install("criterion"), value);
  UNPROTECT(2);
  return generator;
}

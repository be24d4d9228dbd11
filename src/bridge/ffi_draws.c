#include "bridge/ffi_draws.h"
#include "bridge/ffi.h"
#include "draws/lattice_search.h"

point_spec point_spec_from(field list) {
  point_spec spec = {.method = point_method_named(as_string(member(list, "type")))};
  require(member(list, "type"), spec.method != NULL);
  spec.n = as_int(member(list, "n"), 1, MOST_POINTS);
  spec.dim = as_int(member(list, "dim"), 0, points_most_dim(spec.method));
  spec.seed = (uint64_t)(int64_t)as_int(member(list, "seed"), INT_MIN, INT_MAX);
  spec.randomize = as_flag(member(list, "randomize"));
  if (points_need_generator(spec.method))
    spec.generator = as_ints(member(list, "generator"), spec.dim, 1, INT_MAX);
  return spec;
}

SEXP ffi_points(SEXP spec_list, SEXP stream, SEXP replicate, SEXP count) {
  const point_spec spec = point_spec_from(ARGUMENT(spec_list));
  const uint64_t stream_index = as_int(ARGUMENT(stream), 0, INT_MAX);
  const uint32_t replicate_index = as_int(ARGUMENT(replicate), 0, INT_MAX);
  const int n_rows = as_int(ARGUMENT(count), 0, spec.n);
  SEXP points = PROTECT(Rf_allocMatrix(REALSXP, n_rows, spec.dim));
  point_set *set = points_new(&spec);
  if (!set)
    bridge_abort("There is not enough memory for the points.");
  points_fill(set, stream_index, replicate_index, n_rows, REAL(points), n_rows);
  points_free(set);
  UNPROTECT(1);
  return points;
}

/* Reads the list made by search_weights() in R. */
static lattice_weights weights_from(field list) {
  const field order = member(list, "order"), set_weight = member(list, "set_weight");
  const field members = member(list, "member");
  lattice_weights w = {.n_orders = length_of(order), .n_sets = length_of(set_weight)};
  w.geometric = as_double(member(list, "geometric"));
  w.order = as_doubles(order, w.n_orders);
  w.set_weight = as_doubles(set_weight, w.n_sets);
  w.set_size = as_ints(member(list, "set_size"), w.n_sets, 2, INT_MAX);
  w.member = as_ints(members, length_of(members), 0, INT_MAX);
  for (int u = 0, first = 0; u < w.n_sets; first += w.set_size[u++]) {
    require(members, w.set_size[u] <= length_of(members) - first);
    for (int i = first + 1; i < first + w.set_size[u]; i++)
      require(members, w.member[i - 1] < w.member[i]);
  }
  return w;
}

/* The result is the generating vector, with the attribute "criterion". */
SEXP ffi_lattice(SEXP n, SEXP dim, SEXP weight_list) {
  const int n_points = as_int(ARGUMENT(n), 1, MOST_POINTS);
  const int n_coordinates = as_int(ARGUMENT(dim), 0, INT_MAX);
  const lattice_weights weights = weights_from(ARGUMENT(weight_list));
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

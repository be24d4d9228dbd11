#include "bridge/ffi.h"
#include "bridge/kinds.h"
#include "bridge/sexp.h"
#include "sampling/sample.h"
#include "sampling/survey.h"

#include <math.h>

/* Reads the list made by sampling_protocol() in R. */
static protocol protocol_from(SEXP list) {
  const int n_units = list_int(list, "n_units"), n_strata = list_int(list, "n_strata");
  return (protocol){.method =
                        (sampling_method)kind_named(&sampling_kinds, list_string(list, "method")),
                    .n_units = n_units,
                    .n_strata = n_strata,
                    .size = list_double(list, "size"),
                    .stratum = list_ints(list, "stratum", n_units),
                    .stratum_size = list_ints(list, "stratum_size", n_strata)};
}

static weight_table weights_from(SEXP matrix) {
  return (weight_table){REAL(matrix), Rf_nrows(matrix)};
}

static SEXP new_element(SEXP list, int index, SEXPTYPE type, R_xlen_t length) {
  return SET_VECTOR_ELT(list, index, Rf_allocVector(type, length));
}

static SEXP as_columns(const sampled_unit *units, const int *count, int n_choosers, int capacity) {
  const char *names[] = {"count", "unit", "in_set", "correction", "expansion", "inclusion", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  int *counts = INTEGER(new_element(result, 0, INTSXP, n_choosers));
  R_xlen_t n = 0;
  for (int i = 0; i < n_choosers; i++)
    n += counts[i] = count[i];
  int *unit = INTEGER(new_element(result, 1, INTSXP, n));
  int *in_set = LOGICAL(new_element(result, 2, LGLSXP, n));
  double *correction = REAL(new_element(result, 3, REALSXP, n));
  double *expansion = REAL(new_element(result, 4, REALSXP, n));
  double *inclusion = REAL(new_element(result, 5, REALSXP, n));
  for (int i = 0; i < n_choosers; i++, units += capacity) {
    for (int k = 0; k < count[i]; k++) {
      *unit++ = units[k].unit + 1;
      *in_set++ = units[k].in_set;
      *correction++ = units[k].correction;
      *expansion++ = units[k].expansion;
      *inclusion++ = units[k].inclusion;
    }
  }
  UNPROTECT(1);
  return result;
}

/* Independent samples have no fixed size. When one outgrows the room that is nearly always enough,
   the block is drawn again with more. */
SEXP ffi_sample(SEXP settings, SEXP weights, SEXP chosen, SEXP first) {
  const sample_job job = {.set = protocol_from(list_get(settings, "set")),
                          .logsum = protocol_from(list_get(settings, "logsum")),
                          .weights = weights_from(weights),
                          .n_choosers = Rf_length(chosen),
                          .chosen = INTEGER(chosen),
                          .seed = (uint64_t)(int64_t)list_int(settings, "seed"),
                          .first = Rf_asInteger(first)};
  const int n_threads = list_int(settings, "threads");
  const double size = job.set.size + job.logsum.size;
  char *memory = R_alloc(sample_bytes(&job.set), n_threads);
  int *count = (int *)R_alloc(job.n_choosers, sizeof(int));
  int needed = (int)fmin(size + 1 + 4 * sqrt(size), job.set.n_units);
  for (;;) {
    const int capacity = needed;
    sampled_unit *units = (sampled_unit *)R_alloc((size_t)job.n_choosers * capacity, sizeof *units);
    sample_block(&job, n_threads, memory, capacity, units, count);
    for (int i = 0; i < job.n_choosers; i++)
      needed = count[i] > needed ? count[i] : needed;
    if (needed == capacity)
      return as_columns(units, count, job.n_choosers, capacity);
  }
}

SEXP ffi_inclusion(SEXP protocol_list, SEXP weights) {
  const protocol protocol = protocol_from(protocol_list);
  SEXP inclusion = PROTECT(Rf_allocMatrix(REALSXP, Rf_nrows(weights), protocol.n_units));
  char *memory = R_alloc(sample_bytes(&protocol), 1);
  sample_inclusion(&protocol, weights_from(weights), memory, REAL(inclusion));
  UNPROTECT(1);
  return inclusion;
}

/* Reads the list made by nested_rows() in R. */
static nested_rows nested_rows_from(SEXP list) {
  return (nested_rows){.n_situations = Rf_length(list_get(list, "first_row")) - 1,
                       .n_nests = list_int(list, "n_nests"),
                       .first_row = list_ints(list, "first_row", -1),
                       .leaf = list_ints(list, "leaf", -1),
                       .first_nest = list_ints(list, "first_nest", -1),
                       .nest = list_ints(list, "nest", -1)};
}

SEXP ffi_survey_nests(SEXP rows, SEXP log_weight, SEXP unit) {
  const nested_rows x = nested_rows_from(rows);
  const char *names[] = {"situations", "rows", "uneven", "expanded", "unit", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  nest_survey out;
  out.situations = INTEGER(new_element(result, 0, INTSXP, x.n_nests));
  out.rows = INTEGER(new_element(result, 1, INTSXP, x.n_nests));
  out.uneven = LOGICAL(new_element(result, 2, LGLSXP, x.n_nests));
  out.expanded = LOGICAL(new_element(result, 3, LGLSXP, x.n_nests));
  out.unit = INTEGER(new_element(result, 4, INTSXP, x.n_nests));
  survey_nests(x, REAL_RO(log_weight), unit == R_NilValue ? NULL : INTEGER_RO(unit), out,
               (int *)R_alloc(x.n_nests, sizeof(int)));
  UNPROTECT(1);
  return result;
}

SEXP ffi_find_orphans(SEXP rows, SEXP log_weight, SEXP correction) {
  const nested_rows x = nested_rows_from(rows);
  SEXP orphan = PROTECT(Rf_allocVector(LGLSXP, Rf_xlength(log_weight)));
  find_orphans(x, REAL_RO(log_weight), REAL_RO(correction), LOGICAL(orphan),
               (int *)R_alloc(x.n_nests, sizeof(int)));
  UNPROTECT(1);
  return orphan;
}

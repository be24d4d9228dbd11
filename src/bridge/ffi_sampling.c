#include "bridge/ffi.h"
#include "bridge/kinds.h"
#include "sampling/sample.h"
#include "sampling/survey.h"

#include <math.h>

/* Reads the list made by sampling_protocol() in R. */
static protocol protocol_from(field list) {
  protocol p = {.method = (sampling_method)kind_named(&sampling_kinds, member(list, "method"))};
  p.n_units = as_int(member(list, "n_units"), 1, INT_MAX);
  p.n_strata = as_int(member(list, "n_strata"), 1, p.method == SAMPLE_STRATIFIED ? INT_MAX : 1);
  p.size = as_double(member(list, "size"));
  require(member(list, "size"), p.size >= 0 && p.size < INT_MAX);
  if (p.method == SAMPLE_STRATIFIED) {
    p.stratum = as_ints(member(list, "stratum"), p.n_units, 0, p.n_strata - 1);
    p.stratum_size = optional_ints(member(list, "stratum_size"), p.n_strata, 0, INT_MAX);
  }
  return p;
}

static weight_table weights_from(field matrix, int n_units) {
  const int n_rows = (int)(Rf_xlength(matrix.value) / n_units);
  return (weight_table){as_doubles(matrix, (R_xlen_t)n_rows * n_units), n_rows};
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

static sample_job job_from(field settings, field weights, field chosen, field first) {
  sample_job job = {.set = protocol_from(member(settings, "set")),
                    .logsum = protocol_from(member(settings, "logsum")),
                    .n_choosers = length_of(chosen),
                    .seed = (uint64_t)(int64_t)as_int(member(settings, "seed"), INT_MIN, INT_MAX),
                    .first = as_int(first, 0, INT_MAX)};
  require(member(settings, "logsum"), job.logsum.method == job.set.method &&
                                          job.logsum.n_units == job.set.n_units &&
                                          job.logsum.n_strata == job.set.n_strata);
  job.weights = weights_from(weights, job.set.n_units);
  require(weights, job.weights.n_rows == 1 || job.weights.n_rows == job.n_choosers);
  job.chosen = as_ints(chosen, job.n_choosers, 0, job.set.n_units - 1);
  return job;
}

/* Independent samples have no fixed size. When one outgrows the room that is nearly always enough,
   the block is drawn again with more. */
SEXP ffi_sample(SEXP settings, SEXP weights, SEXP chosen, SEXP first) {
  const sample_job job =
      job_from(ARGUMENT(settings), ARGUMENT(weights), ARGUMENT(chosen), ARGUMENT(first));
  const int n_threads = as_int(member(ARGUMENT(settings), "threads"), 1, INT_MAX);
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
  const protocol protocol = protocol_from(ARGUMENT(protocol_list));
  const weight_table table = weights_from(ARGUMENT(weights), protocol.n_units);
  SEXP inclusion = PROTECT(Rf_allocMatrix(REALSXP, table.n_rows, protocol.n_units));
  char *memory = R_alloc(sample_bytes(&protocol), 1);
  sample_inclusion(&protocol, table, memory, REAL(inclusion));
  UNPROTECT(1);
  return inclusion;
}

/* Reads the list made by nested_rows() in R. */
static nested_rows nested_rows_from(field list, int n_rows) {
  const field first_row = member(list, "first_row"), first_nest = member(list, "first_nest");
  const field nest = member(list, "nest");
  nested_rows x = {.n_situations = length_of(first_row) - 1};
  x.n_nests = as_int(member(list, "n_nests"), 0, INT_MAX);
  x.first_row = as_offsets(first_row, x.n_situations, n_rows);
  x.leaf = as_ints(member(list, "leaf"), n_rows, 1, length_of(first_nest) - 1);
  x.first_nest = as_ints(first_nest, length_of(first_nest), 0, length_of(nest));
  x.nest = as_ints(nest, length_of(nest), 0, x.n_nests - 1);
  return x;
}

SEXP ffi_survey_nests(SEXP rows, SEXP log_weight, SEXP unit) {
  const int n_rows = length_of(ARGUMENT(log_weight));
  const nested_rows x = nested_rows_from(ARGUMENT(rows), n_rows);
  const char *names[] = {"situations", "rows", "uneven", "expanded", "unit", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  nest_survey out;
  out.situations = INTEGER(new_element(result, 0, INTSXP, x.n_nests));
  out.rows = INTEGER(new_element(result, 1, INTSXP, x.n_nests));
  out.uneven = LOGICAL(new_element(result, 2, LGLSXP, x.n_nests));
  out.expanded = LOGICAL(new_element(result, 3, LGLSXP, x.n_nests));
  out.unit = INTEGER(new_element(result, 4, INTSXP, x.n_nests));
  survey_nests(x, as_doubles(ARGUMENT(log_weight), n_rows),
               optional_ints(ARGUMENT(unit), n_rows, INT_MIN, INT_MAX), out,
               (int *)R_alloc(x.n_nests, sizeof(int)));
  UNPROTECT(1);
  return result;
}

SEXP ffi_find_orphans(SEXP rows, SEXP log_weight, SEXP correction) {
  const int n_rows = length_of(ARGUMENT(log_weight));
  const nested_rows x = nested_rows_from(ARGUMENT(rows), n_rows);
  SEXP orphan = PROTECT(Rf_allocVector(LGLSXP, n_rows));
  find_orphans(x, as_doubles(ARGUMENT(log_weight), n_rows),
               as_doubles(ARGUMENT(correction), n_rows), LOGICAL(orphan),
               (int *)R_alloc(x.n_nests, sizeof(int)));
  UNPROTECT(1);
  return orphan;
}

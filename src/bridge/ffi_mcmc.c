/* The sampler, on the list of sampler_plan() in R. A group's state is a raw vector that is changed
   in place, so R keeps it in one environment and never copies it. */
#include "bridge/ffi.h"
#include "bridge/ffi_model.h"
#include "bridge/host.h"
#include "draws/random.h"
#include "mcmc/plan.h"

#include <string.h>

typedef struct {
  SEXP drive, pull_back;
  const sampler_plan *plan;
} closures;

static SEXP call_with(SEXP closure, const double *columns, int rows, int n_chains) {
  SEXP matrix = PROTECT(Rf_allocMatrix(REALSXP, rows, n_chains));
  if (rows > 0)
    memcpy(REAL(matrix), columns, sizeof(double) * rows * n_chains);
  SEXP call = PROTECT(Rf_lang2(closure, matrix));
  SEXP result = Rf_eval(call, R_GlobalEnv);
  UNPROTECT(2);
  return result;
}

static void copy_doubles(double *to, field from, R_xlen_t length) {
  if (length > 0)
    memcpy(to, as_doubles(from, length), sizeof(double) * length);
}

static void drive(void *context, const double *coordinate, double *value, double *log_density) {
  const closures *r = context;
  const sampler_plan *p = r->plan;
  SEXP driven = PROTECT(call_with(r->drive, coordinate, p->n_coordinates, p->n_chains));
  copy_doubles(value, member(ARGUMENT(driven), "value"), (R_xlen_t)p->n_driven * p->n_chains);
  copy_doubles(log_density, member(ARGUMENT(driven), "log_density"), p->n_chains);
  UNPROTECT(1);
}

static void pull_back(void *context, const double *slope, double *to) {
  const closures *r = context;
  const sampler_plan *p = r->plan;
  SEXP gradient = PROTECT(call_with(r->pull_back, slope, p->n_driven, p->n_chains));
  copy_doubles(to, ARGUMENT(gradient), (R_xlen_t)p->n_coordinates * p->n_chains);
  UNPROTECT(1);
}

static normal_block block_from(field list, const sampler_plan *p) {
  const mixing_spec *mix = &p->model->mixing;
  const int n = length_of(member(list, "coef")), n_means = length_of(member(list, "mean_row"));
  const normal_block b = {.size = n,
                          .class_number = as_int(member(list, "class"), 0, p->n_classes - 1),
                          .coef = as_ints(member(list, "coef"), n, 0, mix->n_varying - 1),
                          .half_t = as_flag(member(list, "half_t")),
                          .df = as_double(member(list, "df")),
                          .scale = as_doubles(member(list, "scale"), (R_xlen_t)n * n),
                          .n_means = n_means,
                          .mean_row = as_ints(member(list, "mean_row"), n_means, 0, n - 1),
                          .mean_cell =
                              as_ints(member(list, "mean_cell"), n_means, 0, p->n_cells - 1),
                          .mean = as_doubles(member(list, "mean"), n_means),
                          .precision = as_doubles(member(list, "precision"), n_means)};
  require(list, n > 0 && b.df > (b.half_t ? 0 : n - 1));
  for (int i = 0; i < n; i++) {
    const int first = p->first_cell[b.coef[i]], levels = p->first_cell[b.coef[i] + 1] - n;
    require(list, levels >= first);
    for (int t = first; t < levels; t++)
      require(list, p->source[t] <= p->n_shifters);
  }
  for (int i = 0; i < n_means; i++)
    require(list, p->source[b.mean_cell[i]] <= p->n_shifters);
  return b;
}

static void read_people(field list, sampler_plan *p) {
  const model *m = p->model;
  const int n = m->mixing.n_varying;
  require(list, m->mixing.simulated && all_slots(m) == direct_slots(m) && m->kernel.n_errors == 0 &&
                    !m->utility.tape.situation_draws);
  p->n_people = m->sets.n_people;
  p->n_cells = length_of(member(list, "source"));
  p->n_shifters = as_int(member(list, "n_shifters"), 0, INT_MAX / 2);
  p->n_classes = as_int(member(list, "n_classes"), 1, INT_MAX);
  p->n_traits = as_int(member(list, "n_traits"), 0, INT_MAX);
  p->source = as_ints(member(list, "source"), p->n_cells, 0, p->n_shifters + m->mixing.dim);
  p->first_cell = as_offsets(member(list, "first_cell"), n, p->n_cells);
  p->last_cell = as_ints(member(list, "last_cell"), n, 1, p->n_cells);
  p->own_dim = as_ints(member(list, "own_dim"), n, -1, m->mixing.dim - 1);
  p->shifter = as_doubles(member(list, "shifter"), (R_xlen_t)p->n_people * p->n_shifters);
  p->trait = as_doubles(member(list, "trait"), (R_xlen_t)p->n_people * p->n_traits);
  p->scalars_move = as_flag(member(list, "scalars_move"));
  const double n_values = (double)p->n_classes * ((double)class_values(p) + p->n_traits);
  require(list, n_values < INT_MAX);
  p->n_values = (int)n_values;
  p->n_blocks = length_of(member(list, "blocks"));
  normal_block *blocks = (normal_block *)R_alloc(p->n_blocks + 1, sizeof(normal_block));
  for (int b = 0; b < p->n_blocks; b++)
    blocks[b] = block_from(item(member(list, "blocks"), b), p);
  p->blocks = blocks;
  p->n_driven = length_of(member(list, "driven"));
  p->driven = as_ints(member(list, "driven"), p->n_driven, 0, p->n_values - 1);
}

static sampler_start start_from(field list, const sampler_plan *p) {
  R_xlen_t rows = 0;
  for (int b = 0; b < p->n_blocks; b++)
    rows += p->blocks[b].size;
  return (sampler_start){
      as_doubles(member(list, "value"), p->n_values),
      as_doubles(member(list, "coordinate"), (R_xlen_t)p->n_coordinates * p->n_chains),
      as_doubles(member(list, "root"), (R_xlen_t)dense_size(p) * dense_size(p)),
      as_doubles(member(list, "factor_step"), rows)};
}

static const sampler_path *sampler_for(simd_level level) {
#ifdef WIDE_VECTORS
  if (level != SIMD_BASELINE)
    return level == SIMD_AVX512 ? &avx512_sampler : &avx2_sampler;
#endif
  (void)level;
  return &baseline_sampler;
}

static sampler_request request_from(field list, const sampler_plan *p, SEXP result) {
  sampler_request r = {.n_iterations = as_int(member(list, "n"), 1, INT_MAX / CHAINS),
                       .tuned = as_int(member(list, "tuned"), -1, INT_MAX / 2),
                       .learns = as_flag(member(list, "learns")),
                       .renews = as_flag(member(list, "renews")),
                       .reach = as_double(member(list, "reach")),
                       .most_steps = as_int(member(list, "most_steps"), 1, INT_MAX)};
  r.draw = add_zeros(result, 1, (int)draw_size(p), r.n_iterations * p->n_chains);
  r.divergent = add_zeros(result, 2, p->n_chains, r.n_iterations);
  const int n = p->model ? p->model->mixing.n_varying : 0;
  if (p->model && as_flag(member(list, "people")))
    r.people = add_zeros(result, 3, n + 1, p->n_people * p->n_chains);
  if (p->model && as_flag(member(list, "moments")))
    r.moments = add_zeros(result, 4, 2 * n, p->n_people);
  return r;
}

/* `state` is NULL for a group that begins at the plan's `start`. */
SEXP ffi_sample_chains(SEXP plan, SEXP state, SEXP request) {
  const field list = ARGUMENT(plan), engine = member(list, "engine");
  const host h = host_from(list);
  const sampler_path *path = sampler_for(h.level);
  sampler_plan p = {.n_chains = as_int(member(list, "n_chains"), 1, CHAINS),
                    .n_coordinates = as_int(member(list, "n_coordinates"), 0, INT_MAX / 2),
                    .key =
                        random_bits(random_bits(2, as_int(member(list, "seed"), -INT_MAX, INT_MAX)),
                                    as_int(member(list, "group"), 0, INT_MAX))};
  closures r = {member(list, "drive").value, member(list, "pull_back").value, &p};
  p.driver = (driver){&r, drive, pull_back};
  model m;
  if (is_present(engine)) {
    m = model_from(engine);
    p.model = &m;
    read_people(list, &p);
  }
  const char *names[] = {"state", "draws", "divergent", "people", "moments", "tuning", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  const R_xlen_t bytes = (R_xlen_t)path->state_bytes(&p) + 64;
  const bool begins = Rf_isNull(state);
  sampler_start start;
  if (begins) {
    start = start_from(member(list, "start"), &p);
    state = Rf_allocVector(RAWSXP, bytes);
    memset(RAW(state), 0, bytes);
  }
  SET_VECTOR_ELT(result, 0, state);
  require(ARGUMENT(state), TYPEOF(state) == RAWSXP && Rf_xlength(state) == bytes);
  sampler_request asked = request_from(ARGUMENT(request), &p, result);
  char *memory = (char *)RAW(state);
  path->run(&p, memory + (64 - (uintptr_t)memory % 64), begins ? &start : NULL, &asked, &h);
  memcpy(add_zeros(result, 5, 3, -1), asked.tuning, sizeof asked.tuning);
  UNPROTECT(1);
  return result;
}

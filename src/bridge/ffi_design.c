/* The searches for a design, and its measure. See src/design/plan.h for the fields. */
#include "bridge/ffi.h"
#include "bridge/host.h"
#include "design/balance.h"
#include "design/rules.h"
#include "draws/random.h"
#include "simd/threads.h"

static const design_path *design_for(simd_level level) {
#ifdef WIDE_VECTORS
  if (level != SIMD_BASELINE)
    return level == SIMD_AVX512 ? &avx512_design : &avx2_design;
#endif
  (void)level;
  return &baseline_design;
}

static int *zero_ints(size_t n) {
  return memset(R_alloc(n + 1, sizeof(int)), 0, sizeof(int) * n);
}

/* Sets element i of `list` to a copy of n integers, or to zeros if `from` is NULL. */
static int *add_ints(SEXP list, int i, const int *from, R_xlen_t n) {
  SET_VECTOR_ELT(list, i, Rf_allocVector(INTSXP, n));
  return memcpy(INTEGER(VECTOR_ELT(list, i)), from ? from : zero_ints(n), sizeof(int) * n);
}

static uint64_t key_from(field request) {
  return random_bits(random_bits(3, as_int(member(request, "seed"), -INT_MAX, INT_MAX)),
                     optional_int(member(request, "round"), 0, INT_MAX, 0));
}

static const level_table *tables_from(field list, const design_plan *p, bool terms) {
  level_table *tables = (level_table *)R_alloc(length_of(list) + 1, sizeof(level_table));
  int columns = 0;
  for (int i = 0; i < length_of(list); i++) {
    const field one = item(list, i);
    level_table *t = tables + i;
    columns += t->width = terms ? length_of(member(one, "column")) : 1;
    t->column = terms ? as_ints(member(one, "column"), t->width, 0, p->n_coefs - 1) : NULL;
    t->stride = as_ints(member(one, "stride"), p->n_attributes, 0, INT_MAX);
    double cells = 1;
    for (int a = 0; a < p->n_attributes; a++)
      cells += t->stride[a] * (p->n_levels[a] - 1.0);
    require(one, cells < INT_MAX);
    t->value = as_doubles(member(one, "value"), (R_xlen_t)cells * p->n_alternatives * t->width);
  }
  require(list, !terms || columns == p->n_coefs);
  return tables;
}

static design_plan plan_from(field list) {
  design_plan p = {.n_tasks = as_int(member(list, "n_tasks"), 1, INT_MAX),
                   .n_offers = as_int(member(list, "n_offers"), 1, MOST_ALTERNATIVES),
                   .n_attributes = length_of(member(list, "n_levels")),
                   .n_coefs = as_int(member(list, "n_coefs"), 1, INT_MAX),
                   .n_terms = length_of(member(list, "terms")),
                   .n_steps = length_of(member(list, "step")),
                   .labelled = as_flag(member(list, "labelled"))};
  p.n_alternatives =
      as_int(member(list, "n_alternatives"), p.n_offers > 2 ? p.n_offers : 2, MOST_ALTERNATIVES);
  p.overlap = as_int(member(list, "overlap"), 0, p.n_offers > 1 ? p.n_attributes : 0);
  p.n_levels = as_ints(member(list, "n_levels"), p.n_attributes, 1, INT_MAX);
  require(list, p.n_attributes > 0 && (double)task_size(&p) * p.n_tasks < INT_MAX);
  p.direction = optional_ints(member(list, "direction"), p.n_attributes, -1, 1);
  p.terms = tables_from(member(list, "terms"), &p, true);
  p.rule_tables = tables_from(member(list, "rule_tables"), &p, false);
  p.step = as_ints(member(list, "step"), p.n_steps, RULE_NOT,
                   length_of(member(list, "rule_tables")) - 1);
  return p;
}

static int draws_in(field draw, int n_coefs) {
  const int n = length_of(draw) / n_coefs;
  require(draw, n > 0 && n % DRAW_MULTIPLE == 0);
  return n;
}

/* `request` has `seed` and `round`. */
SEXP ffi_random_design(SEXP plan, SEXP request) {
  const design_plan p = plan_from(ARGUMENT(plan));
  const char *names[] = {"level", "fault", "n", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  task_index index = {p.n_tasks, zero_ints(p.n_tasks), zero_ints(p.n_tasks),
                      (uint64_t *)R_alloc(p.n_tasks, sizeof(uint64_t))};
  int *level = add_ints(result, 0, NULL, (R_xlen_t)task_size(&p) * p.n_tasks);
  int *fault = add_ints(result, 1, NULL, N_FAULTS);
  const int n = random_design(&p, &index, key_from(ARGUMENT(request)), level,
                              zero_ints(task_size(&p)), fault);
  add_ints(result, 2, &n, 1);
  UNPROTECT(1);
  return result;
}

typedef struct {
  const design_path *path;
  char *memory;
  size_t bytes;
  const design_plan *plan;
  design_run *runs;
  const design_matrix *matrix;
  double *log_det, *variance;
} design_work;

static void anneal_start(void *context, int start, int thread) {
  const design_work *w = context;
  w->path->anneal(w->plan, w->runs + start, w->memory + thread * w->bytes);
}

/* `request` has `seed`, `round`, `draw` and `heat`; and `level` and `roughness` for each start. */
SEXP ffi_anneal_designs(SEXP plan, SEXP request) {
  const field list = ARGUMENT(request), heat = member(list, "heat");
  const host h = host_from(list);
  design_plan p = plan_from(ARGUMENT(plan));
  p.n_draws = draws_in(member(list, "draw"), p.n_coefs);
  p.draw = as_doubles(member(list, "draw"), (R_xlen_t)p.n_draws * p.n_coefs);
  const int n = length_of(member(list, "roughness")), threads = h.threads < n ? h.threads : n;
  const R_xlen_t size = (R_xlen_t)task_size(&p) * p.n_tasks;
  const char *names[] = {"level", "roughness", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  int *level = add_ints(result, 0, as_ints(member(list, "level"), size * n, 0, INT_MAX), size * n);
  for (R_xlen_t i = 0; i < size * n; i++)
    require(list, level[i] < p.n_levels[i % p.n_attributes]);
  design_work w = {.path = design_for(h.level), .plan = &p};
  w.bytes = padded(w.path->anneal(&p, NULL, NULL), 128);
  w.memory = allocate_aligned(&h, w.bytes * threads);
  w.runs = (design_run *)R_alloc(n, sizeof(design_run));
  for (int i = 0; i < n; i++)
    w.runs[i] = (design_run){level + i * size, random_bits(key_from(list), i), length_of(heat),
                             as_doubles(heat, length_of(heat)),
                             as_doubles(member(list, "roughness"), n)[i]};
  parallel_for(n, threads, anneal_start, &w);
  double *roughness = add_zeros(result, 1, n, -1);
  for (int i = 0; i < n; i++)
    roughness[i] = w.runs[i].roughness;
  UNPROTECT(1);
  return result;
}

static void measure_draws(void *context, int part, int thread) {
  const design_work *w = context;
  w->path->measure(w->matrix, part * DRAW_MULTIPLE, (part + 1) * DRAW_MULTIPLE, w->log_det,
                   w->variance, w->memory + thread * w->bytes);
}

/* `request` has `x`, `first_row`, `n_coefs` and `draw`. */
SEXP ffi_measure_design(SEXP request) {
  const field list = ARGUMENT(request), first = member(list, "first_row");
  const host h = host_from(list);
  design_matrix d = {.n_tasks = length_of(first) - 1,
                     .n_coefs = as_int(member(list, "n_coefs"), 1, INT_MAX)};
  d.first_row = as_offsets(first, d.n_tasks, last_offset(first));
  d.x = as_doubles(member(list, "x"), (R_xlen_t)last_offset(first) * d.n_coefs);
  d.n_draws = draws_in(member(list, "draw"), d.n_coefs);
  d.draw = as_doubles(member(list, "draw"), (R_xlen_t)d.n_draws * d.n_coefs);
  const char *names[] = {"log_det", "variance", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  design_work w = {.path = design_for(h.level), .matrix = &d};
  w.log_det = add_zeros(result, 0, d.n_draws, -1);
  w.variance = add_zeros(result, 1, d.n_draws, d.n_coefs);
  w.bytes = padded(w.path->measure(&d, 0, 0, NULL, NULL, NULL), 128);
  w.memory = allocate_aligned(&h, w.bytes * h.threads);
  parallel_for(d.n_draws / DRAW_MULTIPLE, h.threads, measure_draws, &w);
  UNPROTECT(1);
  return result;
}

/* `request` has `item`, `size`, `n_items`, `n_moves` and `seed`. With `block`, the blocks are
   balanced, and otherwise the pairs. */
SEXP ffi_balance(SEXP request) {
  const field list = ARGUMENT(request), items = member(list, "item"),
              blocks = member(list, "block");
  item_rows x = {.size = as_int(member(list, "size"), 1, INT_MAX),
                 .n_items = as_int(member(list, "n_items"), 2, INT_MAX)};
  x.n_rows = length_of(items) / x.size;
  const R_xlen_t n = (R_xlen_t)x.n_rows * x.size;
  const int n_moves = as_int(member(list, "n_moves"), 1, INT_MAX);
  require(items, n > 0);
  const char *names[] = {"item", "block", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  x.item = add_ints(result, 0, as_ints(items, n, 0, x.n_items - 1), n);
  if (is_present(blocks)) {
    int *block = add_ints(result, 1, as_ints(blocks, x.n_rows, 0, x.n_rows - 1), x.n_rows);
    balance_blocks(&x, key_from(list), n_moves, block, zero_ints((size_t)x.n_rows * x.n_items));
  } else {
    balance_pairs(&x, key_from(list), n_moves, zero_ints((size_t)x.n_items * x.n_items));
  }
  UNPROTECT(1);
  return result;
}

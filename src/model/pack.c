#define _DEFAULT_SOURCE /* NOLINT: the C library's switch for madvise() */
#include "model/pack.h"
#include "simd/threads.h"
#include "simd/vec.h"

#include <math.h>
#include <stdint.h>
#include <string.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

size_t packed_size(const model *m) {
  return (size_t)packed_row(m, m->sets.n_situations) * m->utility.n_dense + PACK_PADDING;
}

/* Faulting in small pages takes longer than filling them. */
static void prefer_large_pages(double *x, size_t n) {
#ifdef MADV_HUGEPAGE
  const size_t page = (size_t)2 << 20, skip = page - (uintptr_t)x % page;
  if (n * sizeof(double) > 4 * page)
    madvise((char *)x + skip, (n * sizeof(double) - skip) / page * page, MADV_HUGEPAGE);
#else
  (void)x, (void)n;
#endif
}

typedef struct {
  const model *model;
  const double *const *column;
  const int *row;
  double *x;
  int n_parts;
} packing;

enum { WIDTH = 4 };

/* Packs the `width` columns from k of a few situations. */
INLINE void pack_run(const packing *p, int first, int last, size_t k, const int width) {
  const model *m = p->model;
  const size_t n_dense = m->utility.n_dense;
  const int skipped = m->utility.skipped, *first_row = m->sets.first_row, *row = p->row;
  const double *const *column = p->column + k;
  double *to = p->x + packed_row(m, first) * n_dense + k, chosen[WIDTH], value[WIDTH];
  for (int t = first; t < last; t++) {
    const int begin = first_row[t], end = first_row[t + 1];
    UNROLLED for (int c = 0; c < width; c++) chosen[c] = skipped ? column[c][row[begin] - 1] : 0;
    for (int i = begin + skipped; i < end; i++, to += n_dense) {
      UNROLLED for (int c = 0; c < width; c++) value[c] = column[c][row[i] - 1] - chosen[c];
      UNROLLED for (int c = 0; c < width; c++) to[c] = value[c];
    }
  }
}

/* A run is long enough to read its columns in whole cache lines, and its rows stay in the cache. */
static void pack_part(void *context, int part, int thread) {
  const packing *p = context;
  const choice_sets *sets = &p->model->sets;
  const size_t n_situations = sets->n_situations, n_dense = p->model->utility.n_dense;
  const int last = (int)(n_situations * (part + 1) / p->n_parts), run_rows = 1024;
  (void)thread;
  for (int t = (int)(n_situations * part / p->n_parts), first = t; first < last; first = t) {
    while (t < last && sets->first_row[t] - sets->first_row[first] < run_rows)
      t++;
    size_t k = 0;
    for (; k + WIDTH <= n_dense; k += WIDTH)
      pack_run(p, first, t, k, WIDTH);
    for (; k < n_dense; k++)
      pack_run(p, first, t, k, 1);
  }
}

void pack_columns(const model *m, const double *const *column, const int *row, int threads,
                  double *x) {
  const size_t size = packed_size(m), part_size = 500000;
  prefer_large_pages(x, size);
  packing p = {m, column, row, x, (int)(size / part_size) + 1};
  parallel_for(p.n_parts, threads, pack_part, &p);
  memset(x + size - PACK_PADDING, 0, PACK_PADDING * sizeof(double));
}

static void measure_graph(const model *m, int *count, int *most, size_limits *limits) {
  const nest_graph *g = &m->kernel.graph;
  memset(count, 0, sizeof(int) * g->n_groups);
  memset(most, 0, sizeof(int) * g->n_groups);
  for (int t = 0; t < m->sets.n_situations; t++) {
    for (int r = m->sets.first_row[t]; r < m->sets.first_row[t + 1]; r++)
      if (++count[g->group[r]] > most[g->group[r]])
        most[g->group[r]]++;
    for (int r = m->sets.first_row[t]; r < m->sets.first_row[t + 1]; r++)
      count[g->group[r]] = 0;
  }
  double leaves = 0, links = 0;
  for (int i = 0; i < g->n_groups; i++)
    leaves += most[i];
  for (int e = 0; e < g->first_edge[g->n_nests]; e++)
    links += g->child[e] < g->n_groups ? most[g->child[e]] : 1;
  limits->leaves = (int)fmin(leaves, (double)WIDEST_BLOCK * limits->rows);
  limits->links = (int)fmin(links, g->tree ? limits->leaves + g->n_nests : INT32_MAX);
}

size_limits measure_limits(const model *m, int *count, int *most) {
  const choice_sets *sets = &m->sets;
  size_limits limits = {0};
  for (int t = 0; t < sets->n_situations; t++)
    if (rows_in(m, t) > limits.rows)
      limits.rows = rows_in(m, t);
  for (int i = 0; i < sets->n_people; i++) {
    const int rows =
        sets->first_row[sets->first_situation[i + 1]] - sets->first_row[sets->first_situation[i]];
    if (rows > limits.person_rows)
      limits.person_rows = rows;
  }
  limits.leaves = limits.rows;
  if (m->kernel.graph.n_nests > 0)
    measure_graph(m, count, most, &limits);
  return limits;
}

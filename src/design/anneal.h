/* Simulated annealing of a design. A pass takes each task out of the information, tries every small
   change to it, and puts it back, so its cost is linear in the tasks. */
#ifndef RUMFIT_DESIGN_ANNEAL_H
#define RUMFIT_DESIGN_ANNEAL_H

#include "design/information.h"
#include "design/rules.h"
#include "draws/random.h"
#include "simd/arena.h"

/* A change in log D-error below this is rounding, and does not count towards the roughness. */
#define LEAST_LOSS 1e-7

typedef struct {
  const design_plan *plan;
  int n_states;
  draw_state *state;
  task_index index;
  sparse_row *rows; /* [n_alternatives] a task, or a change to it */
  int *task, *trial;
  uint64_t key, counter;
  double error, temperature; /* in logarithms */
  double log_losses, n_losses;
} annealer;

static void lay_annealer(annealer *w, arena *a) {
  const design_plan *p = w->plan;
  const size_t n = p->n_coefs, rows = p->n_alternatives;
  TAKE(w->state, w->n_states), TAKE(w->rows, rows), TAKE(w->trial, task_size(p));
  TAKE(w->index.head, p->n_tasks), TAKE(w->index.next, p->n_tasks), TAKE(w->index.hash, p->n_tasks);
  for (size_t j = 0; j < rows; j++) {
    sparse_row x = {0};
    TAKE(x.column, n), TAKE(x.value, n);
    if (a->memory)
      w->rows[j] = x;
  }
  for (int g = 0; g < w->n_states; g++) {
    draw_state s;
    TAKE(s.beta, n), TAKE(s.inverse, n * n), TAKE(s.log_det, 1), TAKE(s.utility, rows);
    TAKE(s.solved, rows * n), TAKE(s.gram, rows * rows);
    if (a->memory)
      w->state[g] = s;
  }
}

/* Sets `rows` to those of a task, less those of `from` unless that is NULL. */
static void write_rows(annealer *w, const int *task, const int *from) {
  const design_plan *p = w->plan;
  const size_t n = p->n_attributes;
  for (int j = 0; j < p->n_alternatives; j++) {
    sparse_row *x = w->rows + j;
    const size_t at = j < p->n_offers ? j * n : 0;
    x->n = 0;
    if (from && (j >= p->n_offers || memcmp(task + at, from + at, sizeof(int) * n) == 0))
      continue;
    for (const level_table *t = p->terms; t < p->terms + p->n_terms; t++) {
      const double *now = table_row(p, t, task + at, j);
      const double *before = from ? table_row(p, t, from + at, j) : NULL;
      for (int k = 0; now != before && k < t->width; k++) {
        x->column[x->n] = t->column[k];
        x->value[x->n] = now[k] - (before ? before[k] : 0);
        x->n += x->value[x->n] != 0;
      }
    }
  }
}

INLINE double error_of_size(const annealer *w, const int n_rows) {
  const size_t n = w->plan->n_coefs;
  vec sum = {0}, utility[MOST_ALTERNATIVES];
  vec gram[MOST_ALTERNATIVES * MOST_ALTERNATIVES], factor[MOST_ALTERNATIVES * MOST_ALTERNATIVES];
  for (const draw_state *s = w->state; s < w->state + w->n_states; s++) {
    changed_task(s, w->rows, n_rows, n, utility, gram);
    const vec log_det = *s->log_det + vec_log(task_factor(utility, gram, n_rows, 1, factor));
    sum += vec_exp2(log_det * (-LOG2_E / (double)n));
  }
  return log(vec_sum(sum));
}

/* The log D-error, but for a constant, if the task in hand changes by `rows`. */
static double changed_error(const annealer *w) {
  switch (w->plan->n_alternatives) {
  case 2:
    return error_of_size(w, 2);
  case 3:
    return error_of_size(w, 3);
  case 4:
    return error_of_size(w, 4);
  default:
    return error_of_size(w, w->plan->n_alternatives);
  }
}

static void accept_trial(annealer *w) {
  const int rows = w->plan->n_alternatives;
  const size_t n = w->plan->n_coefs;
  for (const draw_state *s = w->state; s < w->state + w->n_states; s++) {
    changed_task(s, w->rows, rows, n, s->utility, s->gram);
    for (int j = 0; j < rows; j++)
      add_solved(w->rows + j, s->inverse, n, s->solved + j * n);
  }
  memcpy(w->task, w->trial, sizeof(int) * task_size(w->plan));
}

/* Takes `trial` or leaves it, after which it equals the task again. */
static void try_trial(annealer *w) {
  const size_t bytes = sizeof(int) * task_size(w->plan);
  int fault[N_FAULTS];
  if (memcmp(w->trial, w->task, bytes) == 0)
    return;
  /* Without restrictions few trials have a fault, so those are sought only in one that is good. */
  const bool restricted = w->plan->n_steps > 0 || w->plan->overlap > 0;
  if (!restricted || task_faults(w->plan, &w->index, w->trial, fault) == 0) {
    write_rows(w, w->trial, w->task);
    const double error = changed_error(w), loss = error - w->error;
    if (loss > LEAST_LOSS)
      w->log_losses += log(loss), w->n_losses++;
    if (loss < -w->temperature * log(random_uniform(w->key, w->counter++)) &&
        (restricted || task_faults(w->plan, &w->index, w->trial, fault) == 0)) {
      accept_trial(w);
      w->error = error;
    }
  }
  memcpy(w->trial, w->task, bytes);
}

/* Holds attribute a equal in all offers, and perhaps frees another in exchange. */
static void try_overlaps(annealer *w, int a) {
  const design_plan *p = w->plan;
  const int n = p->n_attributes;
  for (int freed = 0; freed < n; freed++) {
    const int level = random_below(w->key, w->counter++, p->n_levels[a]);
    const int from = random_below(w->key, w->counter++, p->n_levels[freed]);
    if (freed != a && w->task[freed] != w->task[n + freed])
      continue;
    for (int j = 0; j < p->n_offers; j++) {
      w->trial[j * n + freed] = (from + j) % p->n_levels[freed];
      w->trial[j * n + a] = level;
    }
    try_trial(w);
  }
}

static void improve_task(annealer *w) {
  const design_plan *p = w->plan;
  const int n = p->n_attributes;
  memcpy(w->trial, w->task, sizeof(int) * task_size(p));
  write_rows(w, w->trial, w->task);
  w->error = changed_error(w);
  for (int a = 0; a < n; a++) {
    for (int j = 0; j < p->n_offers; j++) {
      const int own = w->task[j * n + a];
      for (int step = 1; step < p->n_levels[a]; step++) {
        w->trial[j * n + a] = (own + step) % p->n_levels[a];
        try_trial(w);
      }
      for (int k = 0; k < j; k++) {
        w->trial[j * n + a] = w->task[k * n + a];
        w->trial[k * n + a] = w->task[j * n + a];
        try_trial(w);
      }
    }
    if (p->overlap > 0)
      try_overlaps(w, a);
  }
}

/* Builds the information anew, which also clears the rounding of earlier passes. */
static void open_design(annealer *w, const int *level) {
  const design_plan *p = w->plan;
  const size_t n = p->n_coefs;
  for (int g = 0; g < w->n_states; g++) {
    const draw_state *s = w->state + g;
    memset(s->inverse, 0, sizeof(vec) * n * n);
    *s->log_det = splat((double)n * log(RIDGE));
    for (size_t k = 0; k < n; k++) {
      s->beta[k] = vec_load(p->draw + k * p->n_draws + (size_t)g * LANES);
      s->inverse[k * n + k] = splat(1 / RIDGE);
    }
  }
  index_clear(&w->index);
  for (int t = 0; t < p->n_tasks; t++, level += task_size(p)) {
    index_add(&w->index, p, level, t);
    write_rows(w, level, NULL);
    for (const draw_state *s = w->state; s < w->state + w->n_states; s++) {
      take_in_hand(s, w->rows, p->n_alternatives, n);
      add_task(s, p->n_alternatives, n, 1);
    }
  }
}

static void visit_task(annealer *w, int number) {
  const design_plan *p = w->plan;
  const int rows = p->n_alternatives;
  index_remove(&w->index, number);
  write_rows(w, w->task, NULL);
  for (const draw_state *s = w->state; s < w->state + w->n_states; s++) {
    take_in_hand(s, w->rows, rows, p->n_coefs);
    add_task(s, rows, p->n_coefs, TRACE_LEFT - 1);
    take_in_hand(s, w->rows, rows, p->n_coefs);
  }
  improve_task(w);
  for (const draw_state *s = w->state; s < w->state + w->n_states; s++)
    add_task(s, rows, p->n_coefs, 1 - TRACE_LEFT);
  index_add(&w->index, p, w->task, number);
}

static size_t anneal(const design_plan *p, design_run *run, char *memory) {
  annealer w = {.plan = p, .n_states = p->n_draws / LANES, .index.n = p->n_tasks};
  arena a = {0};
  a.memory = memory;
  lay_annealer(&w, &a);
  if (!memory)
    return a.used;
  w.key = run->key;
  open_design(&w, run->level);
  for (int pass = 0; pass < run->n_passes; pass++) {
    w.temperature = run->heat[pass] * run->roughness;
    w.log_losses = w.n_losses = 0;
    for (int t = 0; t < p->n_tasks; t++) {
      w.task = run->level + t * task_size(p);
      visit_task(&w, t);
    }
    if (w.n_losses > 0)
      run->roughness = exp(w.log_losses / w.n_losses);
  }
  return a.used;
}

#endif

/* The search for a choice design. A design is `level`: [tasks][offers][attributes], from 0. */
#ifndef RUMFIT_DESIGN_PLAN_H
#define RUMFIT_DESIGN_PLAN_H

#include "simd/cpu.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MOST_ALTERNATIVES = 24, MOST_RULE_DEPTH = 64, DRAW_MULTIPLE = 8 };

/* Values that depend on a row's alternative and on a few of its attributes. */
typedef struct {
  int width;
  const int *stride;   /* [n_attributes] 0 for those without a bearing */
  const int *column;   /* [width] for a term of the model: its coefficients */
  const double *value; /* [cells][n_alternatives][width] */
} level_table;

/* A restriction is a program for a stack. A step that is not negative pushes that table's value. */
enum { RULE_PLUS = -1, RULE_MINUS = -2, RULE_TIMES = -3, RULE_OVER = -4, RULE_BELOW = -5 };
enum { RULE_AT_MOST = -6, RULE_EQUAL = -7, RULE_AND = -8, RULE_OR = -9, RULE_NOT = -10 };

/* What a task can do wrong. */
enum { FAULT_ALLOW, FAULT_TWINS, FAULT_BETTER, FAULT_OVERLAP, FAULT_REPEAT, N_FAULTS };

typedef struct {
  int n_tasks, n_offers, n_alternatives; /* any alternative after the offers has no attributes */
  int n_attributes, n_coefs, n_terms, n_steps, overlap;
  bool labelled;
  const int *n_levels;  /* [n_attributes] */
  const int *direction; /* [n_attributes] 1 where a later level is better, -1 or 0; or NULL */
  const level_table *terms, *rule_tables;
  const int *step;    /* [n_steps] leaves a value on the stack for each condition */
  int n_draws;        /* a multiple of DRAW_MULTIPLE */
  const double *draw; /* [n_coefs][n_draws] */
} design_plan;

/* Some passes over one design. */
typedef struct {
  int *level;
  uint64_t key;
  int n_passes;
  const double *heat; /* [n_passes] temperatures, in units of `roughness` */
  double roughness;   /* the typical loss in log D-error from a move; each pass measures it anew */
} design_run;

/* Any design as a matrix. */
typedef struct {
  int n_tasks, n_coefs, n_draws;
  const int *first_row; /* [n_tasks + 1] */
  const double *x;      /* [rows][n_coefs] */
  const double *draw;   /* [n_coefs][n_draws] */
} design_matrix;

/* The code for one instruction set. Without memory, each only returns the bytes that it needs. */
typedef struct {
  size_t (*anneal)(const design_plan *p, design_run *run, char *memory);
  /* For the draws from `first` to before `last`: log det of the information, NaN if that is
     singular, and the diagonal of its inverse, [n_coefs][n_draws]. */
  size_t (*measure)(const design_matrix *d, int first, int last, double *log_det, double *variance,
                    char *memory);
} design_path;

extern const design_path baseline_design, avx2_design, avx512_design;

static inline const double *table_row(const design_plan *p, const level_table *t, const int *level,
                                      int alternative) {
  size_t cell = 0;
  for (int a = 0; alternative < p->n_offers && a < p->n_attributes; a++)
    cell += (size_t)t->stride[a] * level[a];
  return t->value + (cell * p->n_alternatives + alternative) * t->width;
}

static inline size_t task_size(const design_plan *p) {
  return (size_t)p->n_offers * p->n_attributes;
}

#endif

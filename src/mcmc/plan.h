/* What the sampler is given; docs/architecture.md describes its moves. Indices count from 0.

   A group of CHAINS chains lies in the lanes of a block. Its state is a list of "values", and each
   person's standard normals z and class. A class's values are its cells and then its scalars, and
   the membership coefficients follow the last class.

   The index of a varying coefficient is the sum over its cells of the value times a source: 1, one
   of the person's shifters, or one of their shaped draws. The scalars are the model's other direct
   slots. A value is constant; or belongs to a normal block; or is "driven": a function, which the
   caller computes, of coordinates that have no bounds. */
#ifndef RUMFIT_MCMC_PLAN_H
#define RUMFIT_MCMC_PLAN_H

#include "pass/pass.h"

enum { CHAINS = 8 };

/* Coefficients whose indices are jointly normal, with a conjugate prior. The last `size` cells of
   each are its row of a factor M of their covariance, which is triangular between the moves. */
typedef struct {
  int size, class_number;
  const int *coef; /* [size] rising */
  bool half_t;
  double df;
  const double *scale; /* [size][size] the Wishart's; or on the diagonal, the half-t's squared */
  int n_means;         /* the cells before the factor that the block samples */
  const int *mean_row, *mean_cell;
  const double *mean, *precision; /* [n_means] of their normal priors */
} normal_block;

/* Arrays have a column for each chain. Either function may jump out and never return. */
typedef struct {
  void *context;
  /* Sets the driven values and the log density that the people's likelihood does not hold. */
  void (*drive)(void *context, const double *coordinate, double *value, double *log_density);
  /* At that point, the gradient by the coordinates, given that by the driven values. */
  void (*pull_back)(void *context, const double *slope, double *gradient);
} driver;

typedef struct {
  const model *model; /* one class without spreads or shifts; NULL if people have no draws */
  int n_people, n_chains;
  uint64_t key;
  int n_cells, n_shifters, n_classes, n_traits;
  const int *first_cell; /* [n_varying + 1] */
  const int *last_cell;  /* [n_varying] where its cells end while factors are triangular */
  const int *own_dim;    /* [n_varying] the draw of that last cell in a normal block, or -1 */
  const int *source;     /* [n_cells] */
  const double *shifter, *trait; /* [n_people] rows */
  bool scalars_move;             /* they differ between chains, which then take turns */
  int n_values, n_blocks, n_coordinates, n_driven;
  const normal_block *blocks;
  const int *driven; /* [n_driven] among the values */
  driver driver;
} sampler_plan;

/* Where a group starts. Roots are upper triangular C, by column, where C C' guesses a covariance.
 */
typedef struct {
  const double *value, *coordinate; /* [n_values], [n_coordinates][n_chains] */
  const double *root;               /* that of the coordinates and then the blocks' means */
  const double *factor_step;        /* for each row of each block: a guess at its error */
} sampler_start;

typedef struct {
  int n_iterations;
  int tuned;    /* iterations since step sizes were last set afresh; or -1 to leave all tuning */
  bool learns;  /* gradients are gathered for the mass matrices... */
  bool renews;  /* ...which are renewed after the last iteration */
  double reach; /* the length of the population's trajectory, in conditional deviations */
  int most_steps;
  /* By iteration and chain: the coordinates, then each block's means and lower triangle by row. */
  double *draw;
  double *divergent; /* [n_iterations][n_chains] */
  /* Unless NULL, at the end: [n_chains][n_people] rows of the indices and the class; and
     [n_people][n_varying][2], the means since tuning of each coefficient and its square. */
  double *people, *moments;
  double tuning[3]; /* set to the population's step size and steps, and its mean acceptance */
} sampler_request;

static inline int class_values(const sampler_plan *p) {
  return p->model ? p->n_cells + direct_slots(p->model) - p->model->mixing.n_varying : 0;
}

/* The coordinates and the blocks' means, which share one mass matrix. */
static inline int dense_size(const sampler_plan *p) {
  int n = p->n_coordinates;
  for (int b = 0; b < p->n_blocks; b++)
    n += p->blocks[b].n_means;
  return n;
}

static inline size_t draw_size(const sampler_plan *p) {
  size_t n = dense_size(p);
  for (int b = 0; b < p->n_blocks; b++)
    n += pairs_of(p->blocks[b].size);
  return n;
}

/* The code for one instruction set. `state` is aligned to 64 bytes. */
typedef struct {
  size_t (*state_bytes)(const sampler_plan *p);
  /* Begins at `start` unless that is NULL, and then runs. */
  void (*run)(const sampler_plan *p, char *state, const sampler_start *start, sampler_request *r,
              const host *h);
} sampler_path;

extern const sampler_path baseline_sampler, avx2_sampler, avx512_sampler;

#endif

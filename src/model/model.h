/* A model and its data, as the likelihood sees them. Indices count from 0.

   The likelihood is a function of "slots": plain numbers that R computes from the parameters. Each
   latent class has its coefficients, then the slots of the choice kernel, the spreads of the
   random coefficients, the shifts of coefficients by people's traits, and the tilts of a draw. The
   membership coefficients follow the last class. */
#ifndef RUMFIT_MODEL_MODEL_H
#define RUMFIT_MODEL_MODEL_H

#include "simd/arena.h"

#include <stdbool.h>
#include <stddef.h>

/* A row is an available alternative. Rows are sorted by person, then by situation, and the chosen
   one comes first in its situation. */
typedef struct {
  int n_people, n_situations;
  const int *first_situation; /* [n_people + 1] */
  const int *first_row;       /* [n_situations + 1] */
  const double *weight;       /* [n_people], or NULL */
  const int *cluster;         /* [n_people] equal values are adjacent; or NULL */
  const int *closes;          /* [n_situations] ends an aggregate; or NULL. See aggregate.h */
  const double *share;        /* [n_situations] its weight in that */
  int first_stream;           /* the first person's number in the whole sample */
} choice_sets;

/* Columns of which each row has at most one that is not zero. */
typedef struct {
  const int *coef;     /* [rows] the coefficient, or -1 */
  const double *value; /* [rows], or NULL for ones */
} indexed_term;

/* Saved fits hold these numbers, so they never change. */
typedef enum {
  OP_CONSTANT, /* constant[a] */
  OP_DATA,     /* dense column a */
  OP_COEF,     /* coefficient a */
  OP_DRAW,     /* draw number a of the situation, of shape b */
  OP_NEGATE,   /* from here on a, b and c are earlier instructions of the program */
  OP_EXP,
  OP_EXPM1,
  OP_LOG,
  OP_LOG1P,
  OP_SQRT,
  OP_ABS,
  OP_SIN,
  OP_COS,
  OP_ATAN,
  OP_TANH,
  OP_PNORM,
  OP_ADD, /* the first with two operands */
  OP_SUBTRACT,
  OP_MULTIPLY,
  OP_DIVIDE,
  OP_POWER,
  OP_MIN,
  OP_MAX,
  OP_LESS,
  OP_EQUAL,
  OP_WHEN /* b where a is not zero, else c */
} operation;

typedef struct {
  int op, a, b, c;
} instruction;

/* The draws that a situation averages over unless the user says otherwise, and the limits. */
enum { INNER_DRAWS = 8, MOST_INNER_DRAWS = 4096, MOST_INNER_DIMENSIONS = 10000 };

/* One program per alternative, whose last instruction is the utility. */
typedef struct {
  int n_programs;   /* 0 when utilities are linear */
  const int *first; /* [n_programs + 1] */
  const instruction *code;
  const double *constant;
  const int *program;        /* [rows] */
  bool situation_draws;      /* whether any instruction is OP_DRAW */
  int n_dimensions, n_inner; /* of those draws; see utility/inner.h */
  const double *listed;      /* [n_situations][n_inner][n_dimensions] their uniforms, or NULL */
} utility_tape;

typedef struct {
  int n_coefs; /* the dense columns' come first */
  int n_dense, n_indexed;
  int skipped;     /* 1: x holds differences from the chosen row, which is left out; or 0 */
  const double *x; /* [packed rows][n_dense], then PACK_PADDING zeros */
  const indexed_term *indexed;
  const double *offset; /* [rows], or NULL */
  utility_tape tape;
} utility_spec;

enum { PACK_PADDING = 8, MOST_TILT_DEGREE = 30 };

/* Nest m has the logsum S = log sum over its edges of exp(inward value(child) + offset), and the
   value outward S. A child is a group of rows that hang alike, or an earlier nest; the last nest is
   the root. `inward`, `outward` and `offset` are kernel slots. */
typedef struct {
  int n_groups, n_nests;
  const int *group;            /* [rows] */
  const int *inward, *outward; /* [n_nests] */
  const int *first_edge;       /* [n_nests + 1] */
  const int *child, *offset;   /* [edges] a group, or n_groups + a nest */
  const int *bias;             /* [n_groups] the kernel slot of a selection bias; or NULL */
  bool tree;                   /* no child has two parents */
  const int *whole;            /* [n_nests] whether a sample has all of a nest or none; or NULL */
  const double *log_expansion; /* [rows] log weight in the logsums, maybe -Inf; or NULL */
  const double *correction;    /* [rows] of a sample; -Inf outside the choice set; or NULL */
  const double *swing; /* [rows] noise like that of the weights, to remove its bias; or NULL */
  bool set_swings;     /* the logsums come from the choice set, so corrections swing too */
} nest_graph;

typedef struct {
  int kind; /* its row in kernel/table.h */
  int n_slots;
  int n_own;                /* the first slots, such as thresholds, which only the kernel knows */
  const int *scale;         /* [n_situations] the kernel slot that multiplies utilities, or NULL */
  int n_scales;             /* the last slots */
  bool scales_own;          /* the scale also multiplies the thresholds of an ordered kernel */
  int n_scale_terms;        /* the slots g before those: the scale is also multiplied by exp(w'g) */
  const double *scale_term; /* [n_situations][n_scale_terms] w */
  const int *moves; /* [n_slots] whether it holds a parameter, so that its derivatives matter */
  nest_graph graph; /* empty unless the kernel needs one */
  int n_alternatives, n_observed;
  const int *alternative;        /* [rows] counted from 1 */
  const double *const *observed; /* [n_observed][rows] such as an answer, an amount or a price */
  const int *own_coef; /* [n_own] the dense column whose coefficient each slot is; or NULL */
  int n_errors;        /* the dimensions in which the kernel simulates errors of its own */
} kernel_spec;

typedef enum { LINK_IDENTITY, LINK_EXP, LINK_NEGATIVE_EXP, LINK_CENSORED } link_kind;

/* Coefficient k < n_varying is link(slot k + the sum over its spreads of spread * draw). */
typedef struct {
  bool simulated;
  int n_varying, dim, n_spreads;
  const int *link;                     /* [n_varying] */
  const int *shape;                    /* [dim] see draws/shape.h */
  const int *spread_coef, *spread_dim; /* [n_spreads] */
  int multiplier; /* this coefficient multiplies the others, and is minus its own column's; or -1 */
  int n_shifts, n_shifters;
  const int *shift_coef, *shift_by; /* [n_shifts] a coefficient's slot gains shift * shifter */
  const double *shifter;            /* [n_people][n_shifters] */
  bool skewed;             /* a person's proposal may be a mixture; see mixing/components.h */
  int n_tilts, tilted_dim; /* see mixing/tilt.h */
  const int *tilt_degree;  /* [n_tilts] rising */
  int n_classes, n_traits;
  const double *trait; /* [n_people][n_traits] the variables of class membership */
} mixing_spec;

/* What scratch space must hold. */
typedef struct {
  int rows, person_rows; /* the most in a situation, and of a person */
  int leaves, links;     /* the most in a tile; see kernel/tile.h */
} size_limits;

typedef struct model model;

/* One of a person's several outcomes. Its model has the same people, of whom some may have no
   situation. It has no draws, classes or weights of its own: it is given its coefficients. */
typedef struct {
  const model *model;
  const int *slot; /* [its class_slots()] which of the joint model's each one is */
  const int *step; /* [its n_varying] the step of the person's program in place of that, or -1 */
  bool steady;     /* it is the same at every draw */
} outcome;

/* A joint model is the product of its outcomes. Its slots are all of theirs, and each person has
   one situation, with as many rows as the outcomes have together. */
struct model {
  choice_sets sets;
  utility_spec utility;
  kernel_spec kernel;
  mixing_spec mixing;
  size_limits most;
  bool fused; /* linear utilities, differenced, under a logit with at most scales and plain nests */
  int n_outcomes; /* 0 unless the model is joint */
  const outcome *outcomes;
  /* Of a joint model, or NULL: a row for each person, and one program on the first coefficients. */
  const model *person;
};

/* A class's slots before the spreads. */
static inline int direct_slots(const model *m) {
  return m->utility.n_coefs + m->kernel.n_slots;
}

/* A class's slots before the shifts. Once those are applied, a person's likelihood has no others.
 */
static inline int person_slots(const model *m) {
  return direct_slots(m) + m->mixing.n_spreads;
}

static inline int class_slots(const model *m) {
  return person_slots(m) + m->mixing.n_shifts + m->mixing.n_tilts;
}

static inline int all_slots(const model *m) {
  return m->mixing.n_classes * (class_slots(m) + m->mixing.n_traits);
}

/* The dimension of a pass's points, or -1 if it has none. They are for the random terms if there
   are any, and otherwise for the kernel's errors. */
static inline int point_dim(const model *m) {
  return m->mixing.simulated ? m->mixing.dim : m->kernel.n_errors > 0 ? m->kernel.n_errors : -1;
}

static inline bool is_linear(const model *m) {
  return m->utility.tape.n_programs == 0;
}

static inline bool is_fused_logit(const model *m) {
  return m->fused && m->kernel.n_slots == 0;
}

static inline int rows_of(const choice_sets *sets) {
  return sets->first_row[sets->n_situations];
}

static inline int rows_in(const model *m, int situation) {
  return m->sets.first_row[situation + 1] - m->sets.first_row[situation];
}

/* Where a situation's rows start in x. */
static inline int packed_row(const model *m, int situation) {
  return m->sets.first_row[situation] - situation * m->utility.skipped;
}

static inline const double *packed_x(const model *m, int situation) {
  return m->utility.x + (size_t)packed_row(m, situation) * m->utility.n_dense;
}

static inline double person_weight(const model *m, int person) {
  return m->sets.weight ? m->sets.weight[person] : 1;
}

#endif

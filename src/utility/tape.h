/* Utilities of any form: a program run on vector lanes, and differentiated in reverse. */
#ifndef RUMFIT_UTILITY_TAPE_H
#define RUMFIT_UTILITY_TAPE_H

#include "utility/space.h"

/* What a program reads. */
typedef struct {
  const block *coef;
  const int *row; /* [BLOCK] each lane's row, -1 for none; or NULL for `only_row` in all */
  int only_row;
  bool again; /* only the situation's draws have changed since the program last ran */
} tape_input;

INLINE bool all_positive(const block *x) {
  bool positive = true;
  EACH_VEC (u)
    positive &= all_below(-x->v[u], -1e-300) && all_below(x->v[u], 1e300);
  return positive;
}

static void block_log(block *y, const block *x) {
  if (all_positive(x))
    BY_VEC(y, vec_log(x->v[u]));
  else
    BY_LANE(y, log(x->lane[i]));
}

/* vec_exp() may stop short of infinity, which would pass for a finite utility. */
static void block_exp(block *y, const block *x) {
  BY_VEC(y, CHOOSE(x->v[u] > splat(708), splat(INFINITY), vec_exp(x->v[u])));
}

static void block_power(block *y, const block *a, const block *b) {
  if (!all_positive(a)) {
    BY_LANE(y, pow(a->lane[i], b->lane[i]));
    return;
  }
  BY_VEC(y, b->v[u] * vec_log(a->v[u]));
  block_exp(y, y);
}

static void tape_read(const model *m, const utility_space *w, const instruction *step,
                      const tape_input *in, block *y) {
  const utility_spec *spec = &m->utility;
  if (step->op == OP_CONSTANT) {
    block_fill(y, spec->tape.constant[step->a]);
  } else if (step->op == OP_COEF) {
    *y = in->coef[step->a];
  } else if (step->op == OP_DATA && !in->row) {
    block_fill(y, spec->x[(size_t)in->only_row * spec->n_dense + step->a]);
  } else if (step->op == OP_DATA) {
    BY_LANE(y, in->row[i] < 0 ? 1 : spec->x[(size_t)in->row[i] * spec->n_dense + step->a]);
  } else {
    *y = w->inner.dimension[step->a].value;
  }
}

INLINE bool needs_slope(const instruction *step) {
  return step->op == OP_COEF || step->op >= OP_NEGATE;
}

/* An undefined operand stays undefined, as in R, where a comparison would hide it. */
#define UNLESS_NAN(x, result) CHOOSE((x)->v[u] != (x)->v[u], (x)->v[u], result)
#define COMPARE(result) BY_VEC(y, UNLESS_NAN(a, UNLESS_NAN(b, result)))

/* One line an operation reads best. */
/* clang-format off */
static void tape_apply(const instruction *step, const block *value, block *y) {
  const block *a = value + step->a, *b = value + step->b, *c = value + step->c;
  const vec zero = splat(0), one = splat(1);
  switch ((operation)step->op) {
  case OP_NEGATE: BY_VEC(y, -a->v[u]); break;
  case OP_EXP: block_exp(y, a); break;
  case OP_EXPM1: BY_LANE(y, expm1(a->lane[i])); break;
  case OP_LOG: block_log(y, a); break;
  case OP_LOG1P: BY_LANE(y, log1p(a->lane[i])); break;
  case OP_SQRT: BY_VEC(y, vec_sqrt(a->v[u])); break;
  case OP_ABS: BY_VEC(y, vec_abs(a->v[u])); break;
  case OP_SIN: BY_LANE(y, sin(a->lane[i])); break;
  case OP_COS: BY_LANE(y, cos(a->lane[i])); break;
  case OP_ATAN: BY_LANE(y, atan(a->lane[i])); break;
  case OP_TANH: BY_LANE(y, tanh(a->lane[i])); break;
  case OP_PNORM: BY_LANE(y, normal_cdf(a->lane[i])); break;
  case OP_ADD: BY_VEC(y, a->v[u] + b->v[u]); break;
  case OP_SUBTRACT: BY_VEC(y, a->v[u] - b->v[u]); break;
  case OP_MULTIPLY: BY_VEC(y, a->v[u] * b->v[u]); break;
  case OP_DIVIDE: BY_VEC(y, a->v[u] / b->v[u]); break;
  case OP_POWER: block_power(y, a, b); break;
  case OP_MIN: COMPARE(vec_min(a->v[u], b->v[u])); break;
  case OP_MAX: COMPARE(vec_max(a->v[u], b->v[u])); break;
  case OP_LESS: COMPARE(CHOOSE(a->v[u] < b->v[u], one, zero)); break;
  case OP_EQUAL: COMPARE(CHOOSE(a->v[u] == b->v[u], one, zero)); break;
  case OP_WHEN: BY_VEC(y, UNLESS_NAN(a, CHOOSE(a->v[u] != zero, b->v[u], c->v[u]))); break;
  default: break;
  }
}

/* A lane without slope passes nothing on, so a branch not taken may hold NaN. */
#define PASS(to, partial) \
  if (needs_slope(code + (to))) \
  BY_VEC(slope + (to), slope[to].v[u] + CHOOSE(s->v[u] != zero, s->v[u] * (partial), zero))

/* Passes the slope of instruction `at` of a program to its operands. */
static void tape_pass_back(const instruction *code, int at, const block *value, block *slope) {
  const instruction *step = code + at;
  const block *a = value + step->a, *b = value + step->b, *y = value + at, *s = slope + at;
  const vec zero = splat(0), one = splat(1);
  block d;
  switch ((operation)step->op) {
  case OP_NEGATE: PASS(step->a, -one); break;
  case OP_EXP: PASS(step->a, y->v[u]); break;
  case OP_EXPM1: PASS(step->a, 1 + y->v[u]); break;
  case OP_LOG: PASS(step->a, 1 / a->v[u]); break;
  case OP_LOG1P: PASS(step->a, 1 / (1 + a->v[u])); break;
  case OP_SQRT: PASS(step->a, CHOOSE(y->v[u] != zero, 0.5 / y->v[u], zero)); break;
  case OP_ABS: PASS(step->a, CHOOSE(a->v[u] < zero, -one, one)); break;
  case OP_SIN: BY_LANE(&d, cos(a->lane[i])); PASS(step->a, d.v[u]); break;
  case OP_COS: BY_LANE(&d, sin(a->lane[i])); PASS(step->a, -d.v[u]); break;
  case OP_ATAN: PASS(step->a, 1 / (1 + a->v[u] * a->v[u])); break;
  case OP_TANH: PASS(step->a, 1 - y->v[u] * y->v[u]); break;
  case OP_PNORM: PASS(step->a, vec_exp(-0.5 * a->v[u] * a->v[u] - LOG_ROOT_2PI)); break;
  case OP_ADD: PASS(step->a, one); PASS(step->b, one); break;
  case OP_SUBTRACT: PASS(step->a, one); PASS(step->b, -one); break;
  case OP_MULTIPLY: PASS(step->a, b->v[u]); PASS(step->b, a->v[u]); break;
  case OP_DIVIDE: PASS(step->a, 1 / b->v[u]); PASS(step->b, -y->v[u] / b->v[u]); break;
  case OP_POWER: /* At a = 0 the limits are taken where they are finite, and 0 otherwise. */
    BY_VEC(&d, CHOOSE(a->v[u] != zero, a->v[u], one));
    PASS(step->a, CHOOSE((a->v[u] == zero) & (b->v[u] == one), one, b->v[u] * y->v[u] / d.v[u]));
    if (needs_slope(code + step->b)) block_log(&d, &d);
    PASS(step->b, y->v[u] * d.v[u]);
    break;
  case OP_MIN:
  case OP_MAX:
    PASS(step->a, CHOOSE(y->v[u] == a->v[u], one, zero));
    PASS(step->b, CHOOSE(y->v[u] == a->v[u], zero, one));
    break;
  case OP_WHEN:
    PASS(step->b, CHOOSE(a->v[u] != zero, one, zero));
    PASS(step->c, CHOOSE(a->v[u] != zero, zero, one));
    break;
  default: break;
  }
}
/* clang-format on */

/* Returns the utility. Each program keeps its values until it is run again. */
static const block *tape_forward(const model *m, utility_space *w, int program,
                                 const tape_input *in) {
  const utility_tape *tape = &m->utility.tape;
  const int first = tape->first[program], n = tape->first[program + 1] - first;
  block *value = w->tape_value + first;
  for (int i = 0; i < n; i++) {
    const instruction *step = tape->code + first + i;
    if (in->again && !w->renewed[first + i])
      continue;
    if (step->op < OP_NEGATE)
      tape_read(m, w, step, in, value + i);
    else
      tape_apply(step, value, value + i);
  }
  return value + n - 1;
}

/* The steps of a program that a reverse pass takes. Those that are renewed come after the steady
   ones that they read, so several passes over them can share one over the steady ones. */
typedef enum { STEPS_ALL, STEPS_RENEWED, STEPS_STEADY } step_set;

INLINE bool is_among(const utility_space *w, int step, step_set steps) {
  return steps == STEPS_ALL || w->renewed[step] == (steps == STEPS_RENEWED);
}

INLINE void tape_clear(const model *m, utility_space *w, int program, step_set steps) {
  const utility_tape *tape = &m->utility.tape;
  for (int i = tape->first[program]; i < tape->first[program + 1]; i++)
    if (needs_slope(tape->code + i) && is_among(w, i, steps))
      block_fill(w->tape_slope + i, 0);
}

/* Passes the slopes of a program's steps back, and adds that of coefficient k to gain[k]. */
static void tape_sweep(const model *m, utility_space *w, int program, step_set steps, block *gain) {
  const utility_tape *tape = &m->utility.tape;
  const int first = tape->first[program];
  block *slope = w->tape_slope + first;
  for (int i = tape->first[program + 1] - first - 1; i >= 0; i--) {
    const instruction *step = tape->code + first + i;
    if (!is_among(w, first + i, steps))
      continue;
    if (step->op == OP_COEF)
      BY_VEC(gain + step->a, gain[step->a].v[u] + slope[i].v[u]);
    else if (step->op >= OP_NEGATE)
      tape_pass_back(tape->code + first, i, w->tape_value + first, slope);
  }
}

/* Adds `seed` times the derivative of the utility by coefficient k to gain[k]; or with only the
   renewed steps, adds to the slopes of the steady ones. */
INLINE void tape_reverse(const model *m, utility_space *w, int program, step_set steps,
                         const block *seed, block *gain) {
  const int last = m->utility.tape.first[program + 1] - 1;
  tape_clear(m, w, program, steps);
  if (needs_slope(m->utility.tape.code + last))
    BY_VEC(w->tape_slope + last, w->tape_slope[last].v[u] + seed->v[u]);
  tape_sweep(m, w, program, steps, gain);
}

static void scale_steady_slopes(const model *m, utility_space *w, int program,
                                const block *factor) {
  const utility_tape *tape = &m->utility.tape;
  for (int i = tape->first[program]; i < tape->first[program + 1]; i++)
    if (needs_slope(tape->code + i) && !w->renewed[i])
      BY_VEC(w->tape_slope + i, w->tape_slope[i].v[u] * factor->v[u]);
}

#endif

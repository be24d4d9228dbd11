/* What a pass over the people of a model is asked for; see pass/pass.h for the tasks. */
#ifndef RUMFIT_MIXING_JOB_H
#define RUMFIT_MIXING_JOB_H

#include "draws/points.h"
#include "model/model.h"

enum { MOST_GROUPS = 8 };

typedef struct {
  const point_set *points;
  int n;
  int n_inner; /* at each, the points of a kernel that simulates its errors */
  uint64_t seed;
  uint32_t replicate;
  bool independent;       /* the points are Monte Carlo draws */
  int n_groups;           /* above 1: that many randomisations, from which the bias is corrected */
  const double *proposal; /* [n_people][n_classes][proposal_size()], or NULL; see proposal.h */
  const double *cache;    /* [n_cached][n_classes][cached_size()] finished draws */
  int n_cached;
} draw_plan;

/* How proposals are fitted; see pilot.h. */
typedef struct {
  double threshold; /* the divergence of posterior from prior above which draws are centred */
  bool moving;      /* if not, the first approximation is used, and stays where it is */
  bool mixture;     /* skewed posteriors get several components */
} centring;

typedef enum {
  OUTER_NONE,
  OUTER_BHHH, /* the sum over people of w s s' */
  OUTER_MEAT  /* the sum over clusters of (sum of w s) (sum of w s)' */
} outer_kind;

typedef struct job job;
struct job {
  const model *model;
  const double *slot; /* [all_slots()] */
  draw_plan draws;

  /* TASK_EVALUATE. The arrays are by column, and may be NULL. */
  bool gradient, hessian;
  outer_kind outer;
  double *loglik, *variance, *score, *posterior; /* [n_people] by 1, 1, all_slots(), n_classes */
  const int *sampled; /* [n_people] flags, or NULL; with random terms, only these are evaluated */
  int thinning;       /* above 1, the sums are estimated from one in so many people */

  const centring *centring; /* for TASK_CENTRE, whose draws are the pilot's; else NULL */

  /* TASK_PREDICT, TASK_MOMENTS, TASK_POSTERIOR and TASK_INTEGRAND, for one class. */
  int class_number, n_given;
  const job *past;        /* earlier choices to condition on, or NULL */
  const int *past_person; /* [n_people] who each person is in `past`, or -1 */
  /* Of a `past` job, or NULL: people's own draws, each with its weight first. */
  const double *given_draws; /* [people][1 + dim][n_given] */
  /* With these, or NULL: `past_person` then names a pool, whose members' draws count together. */
  const int *first_member, *member;       /* [pools + 1], [members] */
  const double *member_weight;            /* [members] */
  const double *money;                    /* [kinds][draws.n] what divides logsums, or NULL */
  const int *money_kind;                  /* [n_situations] */
  bool own_draws;                         /* people do not share one set of draws */
  bool first_choice;                      /* the highest utility takes all */
  double *probability, *utility, *logsum; /* [rows], [rows], [n_situations], zero at first */
  const double *uniform;                  /* [dim][draws.n] */
  int n_sums;                             /* of a person's draws, that TASK_POSTERIOR gives */
  const double *loading;                  /* [n_sums][dim] */

  double *out; /* the result of the tasks other than TASK_EVALUATE and TASK_PREDICT */
};

/* The sums of TASK_EVALUATE, as offsets into one array. Matrices hold their lower triangle, in rows
   that are `stride` apart. */
typedef struct {
  size_t stride, gradient, outer, hessian, size;
} sums_layout;
enum { SUM_VALUE, SUM_VARIANCE };

static inline sums_layout layout_of(const job *j) {
  const size_t n = all_slots(j->model), stride = padded(n, 8);
  const size_t outer = 8 + stride, hessian = outer + (j->outer != OUTER_NONE ? n * stride : 0);
  return (sums_layout){stride, 8, outer, hessian, hessian + (j->hessian ? n * stride : 0)};
}

enum { COMPONENTS = 4, MOST_REPEATS = 16 };

static inline size_t component_size(const model *m) {
  return 2 + (size_t)m->mixing.dim * (2 * m->mixing.dim + 1);
}

/* The part of a proposal before its components. */
static inline size_t quadratic_size(const model *m) {
  return 1 + (size_t)m->mixing.dim * (m->mixing.dim + 4) +
         (size_t)m->mixing.n_varying * (m->mixing.dim + 1);
}

static inline size_t proposal_size(const model *m) {
  return quadratic_size(m) + (m->mixing.skewed ? COMPONENTS * component_size(m) : 0);
}

static inline size_t cached_size(const job *j) {
  return padded(j->draws.n, WIDEST_BLOCK) * (j->model->mixing.dim + 1);
}

#endif

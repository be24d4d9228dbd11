/* The people's log-likelihood and its derivatives by the values, for the population's move. A
   pass's sums hold the first, and then the second.

   With one class, all share their values. Indices and derivatives are then products of matrices,
   and are taken for TILE people at once, since loading the numbers is the limit otherwise. */
#ifndef RUMFIT_MCMC_SLOPES_H
#define RUMFIT_MCMC_SLOPES_H

#include "mcmc/people.h"

static void find_alike(const sampler *s) {
  const int *first = s->plan->first_cell, *source = s->plan->source;
  for (int n = n_varying(s->plan), k = n - 1; k >= 0; k--) {
    const int size = first[k + 1] - first[k];
    const bool same = k + 1 < n && first[k + 2] - first[k + 1] == size &&
                      memcmp(source + first[k], source + first[k + 1], sizeof(int) * size) == 0;
    s->alike[k] = same ? s->alike[k + 1] + 1 : 1;
  }
}

INLINE evaluation tile_evaluation(const sampler_plan *p, const person_space *w, int i) {
  block *all = w->tile_evaluation + i * evaluation_size(p);
  return (evaluation){all, all + 1, all + 1 + n_varying(p)};
}

/* For `height` alike coefficients from k: sets the tile's indices; or if `slope` is not NULL, adds
   to it their gains times the sources. */
INLINE void tile_products(const sampler *s, const person_space *w, int k, const int height,
                          block *slope) {
  const sampler_plan *p = s->plan;
  const size_t first = p->first_cell[k], size = p->first_cell[k + 1] - first, apart = n_sources(p);
  block own[TILE][TILE];
  UNROLLED for (int i = 0; i < height * TILE; i++) {
    own[i / TILE][i % TILE] =
        slope ? tile_evaluation(p, w, i % TILE).gain[k + i / TILE] : (block){0};
  }
  for (size_t t = first; t < first + size; t++) {
    block source[TILE];
    UNROLLED for (int j = 0; j < TILE; j++) source[j] = w->tile_source[j * apart + p->source[t]];
    UNROLLED for (int i = 0; i < height; i++) {
      block cell = (slope ? slope : s->state.value)[t + i * size];
      UNROLLED for (int j = 0; j < TILE; j++) {
        add_product(slope ? &cell : &own[i][j], slope ? &own[i][j] : &cell, source + j);
      }
      if (slope)
        slope[t + i * size] = cell;
    }
  }
  if (slope)
    return;
  UNROLLED for (int i = 0; i < height * TILE; i++) {
    tile_evaluation(p, w, i % TILE).index[k + i / TILE] = own[i / TILE][i % TILE];
  }
}

INLINE void all_tile_products(const sampler *s, const person_space *w, block *slope) {
  for (int k = 0; k < n_varying(s->plan); k += s->alike[k] >= TILE ? TILE : 1) {
    if (s->alike[k] >= TILE)
      tile_products(s, w, k, TILE, slope);
    else
      tile_products(s, w, k, 1, slope);
  }
}

INLINE void add_scalar_slopes(const sampler_plan *p, const block *gain, block *slope) {
  for (int k = n_varying(p); k < n_gains(p); k++)
    add_times(slope + p->n_cells + k - n_varying(p), 1, gain + k);
}

/* Sets the person's sources. At the start of a trajectory the second move has changed the values
   and not the indices, so the draws are solved for, and the likelihood is known. */
static void set_sources(const sampler *s, person_space *w, const person_state *own, int person,
                        const block *value) {
  set_levels(s->plan, w, person);
  shape_draws(s->plan, w, own->z);
  if (s->leg == AT_START)
    solve_draws(s->plan, w, value, own->now.index, own->z);
}

static void sum_one_class(const sampler *s, person_space *w, int first, block *sums) {
  const sampler_plan *p = s->plan;
  const int n = w->end - first < TILE ? w->end - first : TILE;
  const size_t bytes = sizeof(block) * evaluation_size(p);
  block *source = w->source;
  person_state own[TILE];
  for (int i = 0; i < n; i++) {
    own[i] = person_in(s, first + i);
    fetch_ahead(own[i].z, sizeof(block) * p->model->mixing.dim);
  }
  for (int i = 0; i < n; i++) {
    w->source = w->tile_source + (size_t)i * n_sources(p);
    set_sources(s, w, own + i, first + i, s->state.value);
  }
  blocks_clear(w->tile_source + (size_t)n * n_sources(p), (TILE - n) * n_sources(p));
  blocks_clear(w->tile_evaluation + n * evaluation_size(p), (TILE - n) * (int)evaluation_size(p));
  w->source = source;
  if (s->leg != AT_START)
    all_tile_products(s, w, NULL);
  for (int i = 0; i < n; i++) {
    const evaluation e = tile_evaluation(p, w, i);
    if (s->leg == AT_START) {
      memcpy(e.loglik, own[i].now.loglik, bytes);
    } else {
      fetch_rows(p, first + i + 1);
      open_person(s, w, first + i);
      evaluate_indices(p, w, s->state.value, &e);
    }
    if (s->leg == AT_END)
      memcpy(own[i].tried.loglik, e.loglik, bytes);
    add_times(sums, 1, e.loglik);
    add_scalar_slopes(p, e.gain, sums + 1);
  }
  all_tile_products(s, w, sums + 1);
}

static void sum_by_class(const sampler *s, person_space *w, int person, block *sums) {
  const sampler_plan *p = s->plan;
  const person_state own = person_in(s, person);
  const block *value = own_values(s, w, own.class_number);
  const evaluation *e = s->leg == AT_START ? &own.now : &own.tried;
  const int n = class_values(p);
  set_sources(s, w, &own, person, value);
  if (s->leg != AT_START) {
    open_person(s, w, person);
    evaluate_person(p, w, value, p->first_cell + 1, e);
  }
  add_times(sums, 1, e->loglik);
  blocks_clear(w->slope, n);
  for (int k = 0; k < n_varying(p); k++)
    for (int t = p->first_cell[k]; t < p->first_cell[k + 1]; t++)
      add_product(w->slope + t, e->gain + k, w->source + p->source[t]);
  add_scalar_slopes(p, e->gain, w->slope);
  class_chances(s, w, person);
  block *to = sums + 1, *member = to + (size_t)p->n_classes * n, mask, surprise;
  for (int c = 0; c < p->n_classes; c++) {
    mask_equal(&mask, own.class_number, c);
    for (int t = 0; t < n; t++, to++)
      BY_VEC(to, to->v[u] + CHOOSE(mask.v[u], w->slope[t].v[u], splat(0)));
    BY_VEC(sums, sums->v[u] + CHOOSE(mask.v[u], w->log_share[c].v[u], splat(0)));
    BY_VEC(&surprise, CHOOSE(mask.v[u], splat(1), splat(0)) - vec_exp(w->log_share[c].v[u]));
    for (int k = 0; k < p->n_traits; k++)
      add_times(member++, p->trait[(size_t)person * p->n_traits + k], &surprise);
  }
}

static void sum_slopes(sampler *s, trajectory_leg leg) {
  const bool one = s->plan->n_classes == 1;
  s->leg = leg;
  for_all_people(s, one ? sum_one_class : sum_by_class, 1 + (size_t)s->plan->n_values,
                 one ? TILE : 1);
}

#endif

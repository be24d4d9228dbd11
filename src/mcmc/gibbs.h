/* The second move: a normal block's covariance and means, given its people's indices. */
#ifndef RUMFIT_MCMC_GIBBS_H
#define RUMFIT_MCMC_GIBBS_H

#include "mcmc/space.h"

static void read_factor(const sampler *s, const normal_block *b, block *factor) {
  for (int i = 0; i < b->size; i++)
    memcpy(factor + (size_t)i * b->size, s->state.value + factor_value(s->plan, b, i, 0),
           sizeof(block) * b->size);
}

static void write_factor(const sampler *s, const normal_block *b, const block *factor) {
  for (int i = 0; i < b->size; i++)
    memcpy(s->state.value + factor_value(s->plan, b, i, 0), factor + (size_t)i * b->size,
           sizeof(block) * b->size);
}

INLINE const block *product_at(const block *products, int i, int j) {
  return products + (i > j ? pairs_of(i) + j : pairs_of(j) + i);
}

/* Sets `rest`, rows by levels, to the products of the levels with the indices' residuals, and the
   lower triangle of `scatter` to those of the residuals. */
static void residual_products(const sampler *s, const normal_block *b, const block *products,
                              block *rest, block *scatter) {
  const sampler_plan *p = s->plan;
  const block *value = s->state.value + (size_t)b->class_number * class_values(p);
  const int q = n_levels(p), n = b->size;
  for (int i = 0; i < n; i++) {
    const int first = p->first_cell[b->coef[i]], last = p->first_cell[b->coef[i] + 1] - n;
    for (int j = 0; j < q + n; j++) {
      block *to = j < q ? rest + (size_t)i * q + j : scatter + (size_t)i * n + (j - q);
      *to = *product_at(products, q + i, j);
      for (int t = first; t < last; t++)
        subtract_product(to, value + t, product_at(products, p->source[t], j));
    }
  }
  for (int j = 0; j < n; j++)
    for (int t = p->first_cell[b->coef[j]]; t < p->first_cell[b->coef[j] + 1] - n; t++)
      for (int i = j; i < n; i++)
        subtract_product(scatter + (size_t)i * n + j, value + t,
                         rest + (size_t)i * q + p->source[t]);
}

/* Adds the prior's scale, and returns its degrees of freedom. The half-t is an inverse Wishart
   whose diagonal scale is drawn too (Huang and Wand, 2013). */
static double add_prior_scale(const sampler *s, const normal_block *b, block *scatter,
                              stream *chance) {
  const size_t n = b->size;
  if (!b->half_t) {
    for (size_t i = 0; i < n * n; i++)
      BY_VEC(scatter + i, scatter[i].v[u] + b->scale[i]);
    return b->df;
  }
  block *factor = s->matrix[2], *inverse = s->matrix[3], shape, gamma;
  read_factor(s, b, factor);
  invert_turned(inverse, factor, b->size);
  block_fill(&shape, (b->df + b->size) / 2);
  for (size_t i = 0; i < n; i++) {
    block rate, *own = scatter + i * n + i;
    block_fill(&rate, 1 / b->scale[i * n + i]);
    add_squares(&rate, b->df, inverse + i * n, n);
    draw_gamma(chance, &gamma, &shape);
    BY_VEC(own, own->v[u] + 2 * b->df * gamma.v[u] / rate.v[u]);
  }
  return b->df + b->size - 1;
}

/* With the scale C C' and Bartlett's lower triangle B, the factor is C times the inverse of B. */
static void draw_covariance(const sampler *s, const normal_block *b, block *scatter,
                            const block *n_people, stream *chance) {
  const double df = add_prior_scale(s, b, scatter, chance);
  const size_t n = b->size;
  block *bartlett = s->matrix[2], shape;
  matrix_factor(scatter, b->size);
  for (size_t i = 0; i < n; i++) {
    block *row = bartlett + i * n;
    draw_normals(chance, row, (int)i);
    BY_VEC(&shape, (n_people->v[u] + df - (double)(n - 1 - i)) / 2);
    draw_gamma(chance, row + i, &shape);
    BY_VEC(row + i, vec_sqrt(2 * row[i].v[u]));
  }
  for (size_t i = 0; i < n; i++)
    solve_triangle(bartlett, b->size, scatter + i * n, true);
  write_factor(s, b, scatter);
}

static void draw_means(const sampler *s, const normal_block *b, const block *products,
                       const block *rest, const block *precision, stream *chance) {
  const sampler_plan *p = s->plan;
  const size_t n = b->n_means;
  block *joint = s->matrix[3], *change = s->vector, noise;
  for (size_t i = 0; i < n; i++) {
    const block *row = precision + (size_t)b->mean_row[i] * b->size;
    const block *value = s->state.value + mean_value(p, b, (int)i);
    const int level = p->source[b->mean_cell[i]];
    for (size_t j = 0; j <= i; j++) {
      const block *levels = product_at(products, level, p->source[b->mean_cell[j]]);
      BY_VEC(joint + i * n + j,
             row[b->mean_row[j]].v[u] * levels->v[u] + (i == j ? b->precision[i] : 0));
    }
    BY_VEC(change + i, b->precision[i] * (b->mean[i] - value->v[u]));
    for (int r = 0; r < b->size; r++)
      add_product(change + i, row + r, rest + (size_t)r * n_levels(p) + level);
  }
  matrix_factor(joint, b->n_means);
  solve_triangle(joint, b->n_means, change, false);
  for (size_t i = 0; i < n; i++) {
    draw_normals(chance, &noise, 1);
    add_times(change + i, 1, &noise);
  }
  solve_triangle(joint, b->n_means, change, true);
  for (int i = 0; i < b->n_means; i++)
    add_times(s->state.value + mean_value(p, b, i), 1, change + i);
}

/* s->sums holds the products that move_person() left. */
static void move_blocks(const sampler *s) {
  const sampler_plan *p = s->plan;
  const block *products = s->sums;
  stream chance = open_stream(p, s->state.counts->iteration, -2);
  for (const normal_block *b = p->blocks; b < p->blocks + p->n_blocks; b++) {
    block *rest = s->matrix[0], *factor = s->matrix[1], *precision = s->matrix[2];
    residual_products(s, b, products, rest, factor);
    draw_covariance(s, b, factor, products, &chance);
    precision_of(precision, factor, b->size, s->matrix[3]);
    draw_means(s, b, products, rest, precision, &chance);
    products += product_size(p, b);
  }
}

#endif

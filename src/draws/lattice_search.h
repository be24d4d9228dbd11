/* Generating vectors of rank-1 lattices, chosen component by component to minimise

     P = sum over sets u of coordinates of weight(u) mean_i prod_{j in u} w(i z_j / n mod 1),

   with w(x) = -(2 pi^4 / 3) B_4(x): the weighted P_2alpha criterion for alpha = 2. Sets of one
   coordinate are left out, as they add the same to every lattice. */
#ifndef RUMFIT_DRAWS_LATTICE_SEARCH_H
#define RUMFIT_DRAWS_LATTICE_SEARCH_H

#include <stddef.h>

/* The weight of a set u is the sum of three parts, each of which may be absent. */
typedef struct {
  double geometric; /* to the power |u| */
  int n_orders;
  const double *order; /* [n_orders] for |u| = 1, 2, ... */
  int n_sets;
  const double *set_weight; /* [n_sets] */
  const int *set_size;      /* [n_sets] each at least 2 */
  const int *member;        /* the sets in turn, each as rising coordinates from 0 */
} lattice_weights;

typedef struct lattice_search lattice_search;

/* The search lives in `memory`, of lattice_search_bytes(), which the caller owns. */
size_t lattice_search_bytes(int n, const lattice_weights *weights);
lattice_search *lattice_search_start(int n, const lattice_weights *weights, void *memory);

/* Writes generator[d], for d = 0, 1, ... in turn, and returns what that coordinate adds to P. */
double lattice_search_next(lattice_search *search, int d, int *generator);

#endif

/* Searches that make counts even, by swaps that keep their totals. */
#ifndef RUMFIT_DESIGN_BALANCE_H
#define RUMFIT_DESIGN_BALANCE_H

#include <stdint.h>

/* Rows of `size` items each, whose numbers lie below `n_items`. */
typedef struct {
  int n_rows, size, n_items;
  int *item; /* [n_rows][size] */
} item_rows;

/* Swaps items between rows, none of which holds one twice, so that all pairs meet about equally
   often. Stops where they are as even as can be. `meetings` is [n_items][n_items], of zeros. */
void balance_pairs(const item_rows *x, uint64_t key, int64_t n_moves, int *meetings);

/* Swaps the rows' entries of `block` so that each item is spread evenly over the blocks. `count` is
   [blocks][n_items], of zeros. */
void balance_blocks(const item_rows *x, uint64_t key, int64_t n_moves, int *block, int *count);

#endif

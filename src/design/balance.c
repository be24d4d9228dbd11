#include "design/balance.h"

#include "draws/random.h"

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

/* Temperatures, in units of half a sum of squared counts. Balanced designs appear between them. */
static const double HOT = 0.35, COLD = 0.12;
/* A search cools this many times, since its last moves are seldom worth more than a fresh try. */
enum { COOLINGS = 4 };

static bool accepts(int loss, double progress, uint64_t key, uint64_t counter) {
  const double temperature = progress > 0.98 ? 0 : HOT + (COLD - HOT) * progress;
  return loss <= 0 ||
         (loss < 20 * temperature && loss < -temperature * log(random_uniform(key, counter)));
}

/* Adds `by` to the meetings of one entry with the rest of its row. Returns the change in half the
   sum of squares, less half that in the sum. */
static int meet(const item_rows *x, int entry, int by, int *meetings) {
  const int first = entry - entry % x->size;
  const size_t own = x->item[entry], n = x->n_items;
  int change = 0;
  for (int i = first; i < first + x->size; i++) {
    if (i == entry)
      continue;
    const int after = meetings[x->item[i] * n + own] = meetings[own * n + x->item[i]] += by;
    change += by > 0 ? after - 1 : -after;
  }
  return change;
}

static bool row_holds(const item_rows *x, int entry, int item) {
  const int *row = x->item + (entry - entry % x->size);
  for (int i = 0; i < x->size; i++)
    if (row[i] == item)
      return true;
  return false;
}

static int swap_items(const item_rows *x, int a, int b, int *meetings) {
  const int item = x->item[a];
  int loss = meet(x, a, -1, meetings);
  loss += meet(x, b, -1, meetings);
  x->item[a] = x->item[b], x->item[b] = item;
  loss += meet(x, a, 1, meetings);
  return loss + meet(x, b, 1, meetings);
}

void balance_pairs(const item_rows *x, uint64_t key, int64_t n_moves, int *meetings) {
  const int n = x->n_rows * x->size;
  const int64_t pairs = (int64_t)x->n_items * (x->n_items - 1) / 2;
  const int64_t total = (int64_t)n * (x->size - 1) / 2, each = total / pairs;
  int64_t excess = -(pairs * each * (each - 1) / 2 + total % pairs * each);
  for (int i = 0; i < n; i++) {
    for (int k = i - i % x->size; k < i; k++) {
      excess += meetings[(size_t)x->item[i] * x->n_items + x->item[k]]++;
      meetings[(size_t)x->item[k] * x->n_items + x->item[i]]++;
    }
  }
  const int64_t length = n_moves / COOLINGS + 1;
  for (int64_t move = 0; excess > 0 && move < COOLINGS * length; move++) {
    const int a = random_below(key, 3 * move, n), b = random_below(key, 3 * move + 1, n);
    if (row_holds(x, a, x->item[b]) || row_holds(x, b, x->item[a]))
      continue;
    const int loss = swap_items(x, a, b, meetings);
    if (accepts(loss, (double)(move % length) / (double)length, key, 3 * move + 2))
      excess += loss;
    else
      swap_items(x, a, b, meetings);
  }
}

/* As meet(), for a row that joins or leaves its block. */
static int enter(const item_rows *x, int row, int by, const int *block, int *count) {
  int change = 0;
  for (int i = row * x->size; i < (row + 1) * x->size; i++) {
    const int after = count[(size_t)block[row] * x->n_items + x->item[i]] += by;
    change += by > 0 ? after - 1 : -after;
  }
  return change;
}

static int swap_blocks(const item_rows *x, int a, int b, int *block, int *count) {
  const int own = block[a];
  int loss = enter(x, a, -1, block, count);
  loss += enter(x, b, -1, block, count);
  block[a] = block[b], block[b] = own;
  loss += enter(x, a, 1, block, count);
  return loss + enter(x, b, 1, block, count);
}

void balance_blocks(const item_rows *x, uint64_t key, int64_t n_moves, int *block, int *count) {
  for (int row = 0; row < x->n_rows; row++)
    enter(x, row, 1, block, count);
  for (int64_t move = 0; move < n_moves; move++) {
    const int a = random_below(key, 3 * move, x->n_rows);
    const int b = random_below(key, 3 * move + 1, x->n_rows);
    if (block[a] == block[b])
      continue;
    /* A swap of whole tasks moves many counts, so its loss is taken for each of their roots. */
    const int loss = (int)ceil(swap_blocks(x, a, b, block, count) / sqrt(x->size));
    if (!accepts(loss, (double)move / (double)n_moves, key, 3 * move + 2))
      swap_blocks(x, a, b, block, count);
  }
}

/* The loops in which a mixed logit spends its time, apart, so that their instructions can be read.
 */
#include "simd/elementary.h"
#include "simd/matrix.h"

void product_loop(block *out, matrix_view a, const block *in, int n_in) {
  combine_rows(out, 0, ROWS_AT_ONCE, a, in, n_in, NULL);
}

void exp_loop(block *row, int n) {
  for (int i = 0; i < n; i++)
    BY_VEC(row + i, vec_exp2(row[i].v[u]));
}

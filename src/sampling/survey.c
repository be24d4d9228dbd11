#include "sampling/survey.h"

#include <math.h>

void survey_nests(nested_rows x, const double *log_weight, const int *unit, nest_survey out,
                  int *last_row) {
  for (int m = 0; m < x.n_nests; m++) {
    out.situations[m] = out.rows[m] = out.uneven[m] = out.expanded[m] = out.unit[m] = 0;
    last_row[m] = -1;
  }
  for (int s = 0; s < x.n_situations; s++) {
    for (int r = x.first_row[s]; r < x.first_row[s + 1]; r++) {
      for (int k = x.first_nest[x.leaf[r] - 1]; k < x.first_nest[x.leaf[r]]; k++) {
        const int m = x.nest[k];
        if (last_row[m] < x.first_row[s])
          out.situations[m]++;
        else
          out.uneven[m] |= log_weight[r] != log_weight[last_row[m]];
        if (unit)
          out.unit[m] = out.rows[m] == 0 || out.unit[m] == unit[r] ? unit[r] : 0;
        out.expanded[m] |= fabs(log_weight[r]) > 1e-12;
        out.rows[m]++;
        last_row[m] = r;
      }
    }
  }
}

void find_orphans(nested_rows x, const double *log_weight, const double *correction, int *orphan,
                  int *filled_in) {
  for (int m = 0; m < x.n_nests; m++)
    filled_in[m] = -1;
  for (int s = 0; s < x.n_situations; s++) {
    for (int r = x.first_row[s]; r < x.first_row[s + 1]; r++)
      for (int k = x.first_nest[x.leaf[r] - 1]; k < x.first_nest[x.leaf[r]]; k++)
        if (isfinite(log_weight[r]))
          filled_in[x.nest[k]] = s;
    for (int r = x.first_row[s]; r < x.first_row[s + 1]; r++) {
      orphan[r] = 0;
      for (int k = x.first_nest[x.leaf[r] - 1]; k < x.first_nest[x.leaf[r]]; k++)
        orphan[r] |= filled_in[x.nest[k]] != s && isfinite(correction[r]);
    }
  }
}

/* SSE2 or NEON, which every supported processor has. */
#define LANES 2
#include "design/anneal.h"
#include "design/measure.h"

const design_path baseline_design = {anneal, measure};

/* SSE2 or NEON, which every supported processor has. */
#define LANES 2
#include "likelihood/path.h"

const vector_path baseline_path = {lay_workspace, run_task};

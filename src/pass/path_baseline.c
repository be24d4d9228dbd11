/* SSE2 or NEON, which every supported processor has. */
#define LANES 2
#include "pass/path.h"

const vector_path baseline_path = {lay_workspace, run_task};

/* The facts are the same on every path. */
const kernel_facts *kernel_facts_of(int kind) {
  return kind >= 0 && (size_t)kind < sizeof kernels / sizeof(kernel *) ? &kernels[kind]->facts
                                                                       : NULL;
}

/* SSE2 or NEON, which every supported processor has. */
#define LANES 2
#include "mcmc/chains.h"

const sampler_path baseline_sampler = {state_bytes, run_chains};

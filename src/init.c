#include "bridge/ffi.h"
#include "simd/cpu.h"
#include "simd/threads.h"

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

/* The cast through void (*)(void) is the one that compilers accept between function types. */
#define ROUTINE(name) ((DL_FUNC)(void (*)(void))(name))
#define ENTRY(name, n_args)                                                                        \
  { #name, ROUTINE(name), n_args }

static const R_CallMethodDef entries[] = {
    /* choices */
    ENTRY(ffi_find_runs, 4),
    ENTRY(ffi_count_flags, 2),
    ENTRY(ffi_count_ties, 2),
    ENTRY(ffi_varies_within, 2),
    ENTRY(ffi_move_to_front, 2),
    ENTRY(ffi_all_finite, 1),
    ENTRY(ffi_int_range, 1),
    ENTRY(ffi_counts_at, 2),
    ENTRY(ffi_number_within, 3),

    /* draws */
    ENTRY(ffi_points, 4),
    ENTRY(ffi_lattice, 3),

    /* engine */
    ENTRY(ffi_processors, 0),
    ENTRY(ffi_simd_paths, 0),
    ENTRY(ffi_tape_kinds, 0),
    ENTRY(ffi_kernel_facts, 1),
    ENTRY(ffi_engine_limits, 1),
    ENTRY(ffi_has_hessian, 1),
    ENTRY(ffi_pack, 5),
    ENTRY(ffi_evaluate, 4),
    ENTRY(ffi_proposals, 4),
    ENTRY(ffi_cache_draws, 4),
    ENTRY(ffi_moments, 4),
    ENTRY(ffi_posterior_draws, 4),
    ENTRY(ffi_integrand, 4),
    ENTRY(ffi_predict, 4),

    /* optimisers and the sampler */
    ENTRY(ffi_maximize, 3),
    ENTRY(ffi_sample_chains, 3),

    /* designs */
    ENTRY(ffi_random_design, 2),
    ENTRY(ffi_anneal_designs, 2),
    ENTRY(ffi_measure_design, 1),
    ENTRY(ffi_balance, 1),

    /* sampling */
    ENTRY(ffi_sample, 4),
    ENTRY(ffi_inclusion, 2),
    ENTRY(ffi_survey_nests, 3),
    ENTRY(ffi_find_orphans, 3),

    {NULL, NULL, 0},
};

/* R finds this only if it is registered, because dynamic lookup is off. */
static void R_unload_rumfit(DllInfo *dll) {
  (void)dll;
  dismiss_helpers();
}

static const R_CMethodDef hooks[] = {
    {"R_unload_rumfit", ROUTINE(R_unload_rumfit), 1, NULL},
    {NULL, NULL, 0, NULL},
};

attribute_visible void R_init_rumfit(DllInfo *dll) {
  R_registerRoutines(dll, hooks, entries, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
  cpu_note_process();
}

/* The .Call entry points, by the file that defines them. */
#ifndef RUMFIT_BRIDGE_FFI_H
#define RUMFIT_BRIDGE_FFI_H

#include <Rinternals.h>

/* ffi_choices.c */
SEXP ffi_find_runs(SEXP row, SEXP id, SEXP obs, SEXP alt);
SEXP ffi_count_flags(SEXP sets, SEXP flag);
SEXP ffi_count_ties(SEXP sets, SEXP x);
SEXP ffi_varies_within(SEXP sets, SEXP x);
SEXP ffi_move_to_front(SEXP sets, SEXP flag);
SEXP ffi_all_finite(SEXP x);
SEXP ffi_int_range(SEXP x);
SEXP ffi_counts_at(SEXP x, SEXP row);
SEXP ffi_number_within(SEXP label, SEXP first_row, SEXP n_labels);

/* ffi_design.c */
SEXP ffi_random_design(SEXP plan, SEXP request);
SEXP ffi_anneal_designs(SEXP plan, SEXP request);
SEXP ffi_measure_design(SEXP request);
SEXP ffi_balance(SEXP request);

/* ffi_draws.c */
SEXP ffi_points(SEXP spec_list, SEXP stream, SEXP replicate, SEXP count);
SEXP ffi_lattice(SEXP n, SEXP dim, SEXP weight_list);

/* ffi_cpu.c */
SEXP ffi_processors(void);
SEXP ffi_simd_paths(void);

/* kinds.c */
SEXP ffi_tape_kinds(void);
SEXP ffi_kernel_facts(SEXP kernel);

/* ffi_model.c */
SEXP ffi_engine_limits(SEXP engine);
SEXP ffi_has_hessian(SEXP engine);
SEXP ffi_pack(SEXP columns, SEXP row, SEXP sets, SEXP skipped, SEXP threads);

/* ffi_engine.c */
SEXP ffi_evaluate(SEXP engine, SEXP slots, SEXP plan, SEXP want);
SEXP ffi_proposals(SEXP engine, SEXP slots, SEXP plan, SEXP settings);
SEXP ffi_cache_draws(SEXP engine, SEXP slots, SEXP plan, SEXP bytes);
SEXP ffi_moments(SEXP engine, SEXP slots, SEXP plan, SEXP class_number);
SEXP ffi_posterior_draws(SEXP engine, SEXP slots, SEXP plan, SEXP request);
SEXP ffi_integrand(SEXP engine, SEXP slots, SEXP plan, SEXP class_number);
SEXP ffi_predict(SEXP engine, SEXP slots, SEXP plan, SEXP request);

/* ffi_mcmc.c */
SEXP ffi_sample_chains(SEXP plan, SEXP state, SEXP request);

/* ffi_optim.c */
SEXP ffi_maximize(SEXP problem_list, SEXP control_list, SEXP start);

/* ffi_sampling.c */
SEXP ffi_sample(SEXP settings, SEXP weights, SEXP chosen, SEXP first);
SEXP ffi_inclusion(SEXP protocol_list, SEXP weights);
SEXP ffi_survey_nests(SEXP rows, SEXP log_weight, SEXP unit);
SEXP ffi_find_orphans(SEXP rows, SEXP log_weight, SEXP correction);

#endif

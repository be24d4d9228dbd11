/* The .Call entry points, by the file that defines them. */
#ifndef RUMFIT_BRIDGE_FFI_H
#define RUMFIT_BRIDGE_FFI_H

#include <Rinternals.h>

/* ffi_choices.c */

/* ffi_draws.c */
SEXP ffi_points(SEXP spec_list, SEXP stream, SEXP replicate, SEXP count);
SEXP ffi_lattice(SEXP n, SEXP dim, SEXP weight_list);

/* ffi_cpu.c */
SEXP ffi_threads(SEXP wanted);
SEXP ffi_simd_level(void);

/* ffi_engine.c */

/* ffi_optim.c */
SEXP ffi_maximize(SEXP problem_list, SEXP control_list, SEXP start);

/* ffi_sampling.c */
SEXP ffi_sample(SEXP settings, SEXP weights, SEXP chosen, SEXP first);
SEXP ffi_inclusion(SEXP protocol_list, SEXP weights);

#endif

/* A stand-in for as much of R's C interface as the bridge uses, for systems that have no R here. */
#ifndef RUMFIT_PORTABLE_OBJECTS_H
#define RUMFIT_PORTABLE_OBJECTS_H

#include <R_ext/Rdynload.h>
#include <Rinternals.h>
#include <setjmp.h>
#include <stdio.h>

/* What a new vector of doubles holds. Other new memory holds NaN, so that a use of it shows. */
#define UNSET 1.2345e300

/* What R_init_rumfit() registered. */
extern const R_CallMethodDef *entry_points;

/* An error jumps here, and leaves its message. */
extern jmp_buf on_error;
extern char error_message[256];

/* As record.R writes it. NULL at the end of the file. */
SEXP read_object(FILE *from);

/* Frees the objects and the scratch memory that were made after the first `n`. */
size_t count_allocations(void);
void free_allocations(size_t n);

#endif

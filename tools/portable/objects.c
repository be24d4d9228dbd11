/* Each vector is an allocation of its exact size, so the address sanitizer sees any step past it.
   If the bridge comes to need another of R's functions, the link fails and names it. */
#include "objects.h"

#include <R_ext/Utils.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

struct SEXPREC {
  int type;
  R_xlen_t length;
  void *data;
  SEXP names;
};

static struct SEXPREC nil = {NILSXP, 0, NULL, &nil}, names_symbol;
SEXP R_NilValue = &nil, R_GlobalEnv = &nil, R_NamesSymbol = &names_symbol;
const R_CallMethodDef *entry_points;
jmp_buf on_error;
char error_message[256];

static void **allocations;
static size_t n_allocations, room;

size_t count_allocations(void) {
  return n_allocations;
}

void free_allocations(size_t n) {
  while (n_allocations > n)
    free(allocations[--n_allocations]);
}

char *R_alloc(R_SIZE_T n, int size) {
  if (n_allocations == room)
    allocations = realloc(allocations, sizeof *allocations * (room = 2 * room + 1024));
  char *memory = (double)n * size < 1e9 ? malloc(n * size) : NULL;
  if (!memory)
    Rf_error("cannot allocate");
  return allocations[n_allocations++] = memset(memory, 0xff, n * size);
}

char *S_alloc(long n, int size) {
  return memset(R_alloc(n, size), 0, (size_t)n * size);
}

static int element_size(int type) {
  return type == CHARSXP ? 1 : type == LGLSXP || type == INTSXP ? 4 : 8;
}

SEXP Rf_allocVector(SEXPTYPE type, R_xlen_t length) {
  SEXP x = (SEXP)R_alloc(1, sizeof *x);
  *x = (struct SEXPREC){(int)type, length, R_alloc(length, element_size((int)type)), R_NilValue};
  for (R_xlen_t i = 0; (type == VECSXP || type == STRSXP) && i < length; i++)
    SET_VECTOR_ELT(x, i, R_NilValue);
  for (R_xlen_t i = 0; type == REALSXP && i < length; i++)
    REAL(x)[i] = UNSET;
  return x;
}

SEXP Rf_allocMatrix(SEXPTYPE type, int rows, int columns) {
  return Rf_allocVector(type, (R_xlen_t)rows * columns);
}

static SEXP copy_of(SEXPTYPE type, const void *data, size_t length) {
  SEXP x = Rf_allocVector(type, (R_xlen_t)length);
  memcpy(x->data, data, length * element_size((int)type));
  return x;
}

SEXP Rf_mkNamed(SEXPTYPE type, const char **names) {
  int n = 0;
  while (*names[n])
    n++;
  SEXP x = Rf_allocVector(type, n);
  x->names = Rf_allocVector(STRSXP, n);
  for (int i = 0; i < n; i++)
    SET_STRING_ELT(x->names, i, Rf_mkChar(names[i]));
  return x;
}

double Rf_asReal(SEXP x) {
  if (x->type == REALSXP)
    return *REAL(x);
  return *INTEGER(x) == INT_MIN ? NAN : (double)*INTEGER(x);
}

void Rf_error(const char *format, ...) {
  va_list values;
  va_start(values, format);
  vsnprintf(error_message, sizeof error_message, format, values);
  va_end(values);
  longjmp(on_error, 1);
}

SEXP R_ExecWithCleanup(SEXP (*run)(void *), void *data, void (*clean)(void *), void *clean_data) {
  SEXP result = run(data);
  clean(clean_data);
  return result;
}

static SEXP read_string(FILE *from) {
  char text[4096];
  size_t n = 0;
  for (int c; (c = getc(from)) > 0;)
    if (n < sizeof text - 1)
      text[n++] = (char)c;
  text[n] = '\0';
  return Rf_mkChar(text);
}

SEXP read_object(FILE *from) {
  int head[2];
  if (fread(head, sizeof head, 1, from) != 1)
    return NULL;
  if (head[0] == NILSXP)
    return R_NilValue;
  SEXP x = Rf_allocVector(head[0], head[1]);
  if (x->type == VECSXP || x->type == STRSXP) {
    for (int i = 0; i < head[1]; i++)
      SET_VECTOR_ELT(x, i, x->type == VECSXP ? read_object(from) : read_string(from));
  } else if (fread(x->data, element_size(x->type), head[1], from) != (size_t)head[1]) {
    abort();
  }
  x->names = read_object(from);
  return x;
}

/* The rest take a line each, and many have no use for an argument. */
#pragma GCC diagnostic ignored "-Wunused-parameter"
/* clang-format off */
int TYPEOF(SEXP x) { return x->type; }
R_xlen_t Rf_xlength(SEXP x) { return x->length; }
R_len_t Rf_length(SEXP x) { return (R_len_t)x->length; }
int *INTEGER(SEXP x) { return x->data; }
int *LOGICAL(SEXP x) { return x->data; }
Rbyte *RAW(SEXP x) { return x->data; }
Rboolean Rf_isNull(SEXP x) { return x == R_NilValue; }
double *REAL(SEXP x) { return x->data; }
const int *INTEGER_RO(SEXP x) { return x->data; }
const double *REAL_RO(SEXP x) { return x->data; }
const char *R_CHAR(SEXP x) { return x->data; }
SEXP VECTOR_ELT(SEXP x, R_xlen_t i) { return ((SEXP *)x->data)[i]; }
SEXP STRING_ELT(SEXP x, R_xlen_t i) { return VECTOR_ELT(x, i); }
SEXP SET_VECTOR_ELT(SEXP x, R_xlen_t i, SEXP value) { return ((SEXP *)x->data)[i] = value; }
void SET_STRING_ELT(SEXP x, R_xlen_t i, SEXP value) { SET_VECTOR_ELT(x, i, value); }
SEXP Rf_getAttrib(SEXP x, SEXP name) { return name == R_NamesSymbol ? x->names : R_NilValue; }
SEXP Rf_setAttrib(SEXP x, SEXP name, SEXP value) { return name == R_NamesSymbol ? x->names = value : x; }
SEXP Rf_mkChar(const char *text) { return copy_of(CHARSXP, text, strlen(text) + 1); }
SEXP Rf_mkString(const char *text) { return copy_of(STRSXP, &(SEXP){Rf_mkChar(text)}, 1); }
SEXP Rf_ScalarInteger(int x) { return copy_of(INTSXP, &x, 1); }
SEXP Rf_ScalarLogical(int x) { return copy_of(LGLSXP, &x, 1); }
SEXP Rf_ScalarReal(double x) { return copy_of(REALSXP, &x, 1); }
SEXP Rf_protect(SEXP x) { return x; }
void Rf_unprotect(int n) {}
void R_CheckUserInterrupt(void) {}

/* bridge_abort() calls R, and then Rf_error(). */
SEXP Rf_install(const char *name) { return R_NilValue; }
SEXP R_FindNamespace(SEXP name) { return R_NilValue; }
SEXP Rf_lang2(SEXP function, SEXP argument) { return R_NilValue; }
SEXP Rf_eval(SEXP call, SEXP env) { return R_NilValue; }

Rboolean R_useDynamicSymbols(DllInfo *dll, Rboolean value) { return value; }
Rboolean R_forceSymbols(DllInfo *dll, Rboolean value) { return value; }
int R_registerRoutines(DllInfo *dll, const R_CMethodDef *const c, const R_CallMethodDef *const call,
                       const R_FortranMethodDef *const fortran,
                       const R_ExternalMethodDef *const external) { entry_points = call; return 1; }

/* The optimisers call R's closures and R's LAPACK, so they are compiled but not linked. */
SEXP ffi_maximize(SEXP problem, SEXP control, SEXP start) { Rf_error("there is no optimiser"); }
/* clang-format on */

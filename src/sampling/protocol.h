/* Protocols for sampling alternatives. What is sampled is a unit: an alternative, or a group of
   them. A unit of weight 0 is never sampled and counts in no total. */
#ifndef RUMFIT_SAMPLING_PROTOCOL_H
#define RUMFIT_SAMPLING_PROTOCOL_H

typedef enum {
  SAMPLE_INDEPENDENT,
  SAMPLE_REPLACEMENT,
  SAMPLE_WITHOUT_REPLACEMENT,
  SAMPLE_STRATIFIED,
  SAMPLE_UNIFORM
} sampling_method;

typedef struct {
  sampling_method method;
  int n_units, n_strata;
  double size;             /* whole, except for independent sampling; 0 for no sample */
  const int *stratum;      /* [n_units] from 0; NULL unless stratified */
  const int *stratum_size; /* [n_strata], or NULL to share out `size` by weight */
} protocol;

#endif

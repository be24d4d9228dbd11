/* Counter-based random bits: a pure function of a key and a counter, so that results depend on
   neither the order of evaluation nor R's random state. The mixer is the finaliser of SplitMix64
   (Steele, Lea and Flood, 2014). */
#ifndef RUMFIT_DRAWS_RANDOM_H
#define RUMFIT_DRAWS_RANDOM_H

#include <stdint.h>

#define RANDOM_STEP UINT64_C(0x9e3779b97f4a7c15)

/* In place; a macro, so that it serves vectors too. */
#define RANDOM_MIX(x)                                                                              \
  ((x) = ((x) ^ (x) >> 30) * UINT64_C(0xbf58476d1ce4e5b9),                                         \
   (x) = ((x) ^ (x) >> 27) * UINT64_C(0x94d049bb133111eb), (x) ^= (x) >> 31)

/* Also derives keys: random_bits(random_bits(seed, person), dimension). */
static inline uint64_t random_bits(uint64_t key, uint64_t counter) {
  uint64_t x = key + (counter + 1) * RANDOM_STEP;
  return RANDOM_MIX(x);
}

/* Uniform on the open interval (0, 1). */
static inline double random_uniform(uint64_t key, uint64_t counter) {
  return ((double)(int64_t)(random_bits(key, counter) >> 12) + 0.5) * 0x1p-52;
}

/* Uniform on 0, ..., limit - 1. */
static inline int random_below(uint64_t key, uint64_t counter, int limit) {
  return (int)(random_uniform(key, counter) * limit);
}

#endif

/* Scratch memory, cut into pieces that are aligned for any vector. Without memory, it only counts.
 */
#ifndef RUMFIT_SIMD_ARENA_H
#define RUMFIT_SIMD_ARENA_H

#include <stddef.h>
#include <string.h>
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

/* The most lanes in a block on any path. */
enum { WIDEST_BLOCK = 32 };

static inline size_t padded(size_t n, size_t multiple) {
  return (n + multiple - 1) / multiple * multiple;
}

typedef struct {
  char *memory;
  size_t used;
} arena;

static inline void *take(arena *a, size_t n, size_t size) {
  void *start = a->memory ? a->memory + a->used : NULL;
  a->used += padded(n * size, 64);
#ifdef __SANITIZE_ADDRESS__ /* a gap, in which the sanitizer sees one piece run into the next */
  if (a->memory)
    ASAN_POISON_MEMORY_REGION(a->memory + a->used, 256);
  a->used += 256;
#endif
  return start;
}
#define TAKE(field, n) ((field) = take(a, n, sizeof *(field)))

/* A copy in the arena. */
static inline void *keep(arena *a, const void *from, size_t size) {
  void *home = take(a, 1, size);
  return home ? memcpy(home, from, size) : NULL;
}

static inline size_t pairs_of(size_t n) {
  return n * (n + 1) / 2;
}

#endif

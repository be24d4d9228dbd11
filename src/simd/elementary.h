/* exp and log on vectors, to about 14 digits. */
#ifndef RUMFIT_SIMD_ELEMENTARY_H
#define RUMFIT_SIMD_ELEMENTARY_H

#include "simd/vec.h"

#define LOG_2 0x1.62e42fefa39efp-1
#define LOG2_E 0x1.71547652b82fep+0

/* Coefficients from the constant term up. */
INLINE vec polynomial(vec x, const double *coefficient, int degree) {
  vec y = splat(coefficient[degree]);
  UNROLLED for (int i = degree - 1; i >= 0; i--) y = y * x + coefficient[i];
  return y;
}

/* The same from its even and odd terms: two more multiplications, but a chain half as long. */
INLINE vec split_polynomial(vec x, const double *coefficient, int degree) {
  const vec square = x * x;
  vec part[2];
  UNROLLED for (int i = degree; i >= 0; i--) {
    part[i % 2] = i + 2 > degree ? splat(coefficient[i]) : part[i % 2] * square + coefficient[i];
  }
  return part[1] * x + part[0];
}

/* 2^x = 2^k 2^(x - k). Adding a large constant rounds k and leaves it in the low bits. The
   polynomials interpolate (2^r - 1) / r at Chebyshev nodes. Very negative x gives 0 or next to it;
   above 1,023 the result is at least 1e307, or NaN. */
INLINE vec vec_exp2(vec x) {
#if LANES == 8
  /* k is a multiple of 1/16, and these are the powers 2^(i/16). */
  const vec low = {1.0,
                   1.0442737824274138,
                   1.0905077326652577,
                   1.1387886347566916,
                   1.189207115002721,
                   1.241857812073484,
                   1.2968395546510096,
                   1.3542555469368927};
  const vec high = {1.4142135623730951, 1.4768261459394993, 1.5422108254079407, 1.6104903319492543,
                    1.681792830507429,  1.7562521603732995, 1.8340080864093424, 1.9152065613971474};
  static const double series[] = {1,
                                  0.69314718055994529,
                                  0.24022650691319,
                                  0.055504108660625287,
                                  0.0096183171453106692,
                                  0.0013333739117519596};
  const vec rounded = x + 0x1.8p48, k = rounded - 0x1.8p48;
  const vec power = _mm512_permutex2var_pd(low, (__m512i)rounded, high);
  return _mm512_scalef_pd(power * polynomial(x - k, series, 5), k);
#else
  static const double series[] = {1,
                                  0.69314718055994617,
                                  0.24022650695910061,
                                  0.055504108664650609,
                                  0.0096181291076105919,
                                  0.0013333558201064982,
                                  0.00015403530451188038,
                                  1.5252672755451146e-05,
                                  1.3215431857262289e-06,
                                  1.020593723575726e-07,
                                  7.0752617425370363e-09};
  const vec capped = vec_max(splat(-1023), vec_min(splat(1023), x));
  const vec rounded = capped + (0x1.8p52 + 1023), k = rounded - (0x1.8p52 + 1023);
  return (vec)((vec_bits)rounded << 52) * polynomial(capped - k, series, 10);
#endif
}

/* Exactly 0 below -700, which masks absent alternatives. */
INLINE vec vec_exp(vec x) {
  return CHOOSE(x < splat(-700), splat(0), vec_exp2(x * LOG2_E));
}

/* For positive, normal x; NaN for NaN and infinity. With x = 2^k m and m within a factor sqrt(2)
   of 1, log m = 2 atanh((m - 1) / (m + 1)). */
INLINE vec vec_log(vec x) {
  static const double series[] = {2.0,      2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9,
                                  2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19};
  const uint64_t one = UINT64_C(0x3ff0000000000000), root_half = UINT64_C(0x3fe6a09e667f3bcd);
  const vec_bits exponent = ((vec_bits)x + (one - root_half)) >> 52;
  const vec m = (vec)((vec_bits)x - (exponent << 52) + one);
  const vec k = (vec)(exponent | UINT64_C(0x4330000000000000)) - (0x1p52 + 1023);
  const vec s = (m - 1) / (m + 1);
  return s * split_polynomial(s * s, series, 9) + (k * LOG_2 + x * 0);
}

#endif

/* exp and log on vectors, to a few units in the last place. */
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

static const double exp_series[] = {
    1.0,        1.0,         1.0 / 2,      1.0 / 6,       1.0 / 24,       1.0 / 120,      1.0 / 720,
    1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600};

/* exp(x) = 2^k exp(x - k log 2). Adding a large constant rounds k and leaves it in the low bits.
   The result is exactly 0 below -700, which masks absent alternatives and avoids subnormal
   numbers. Above 709 it is at least 1e307, or NaN. */
INLINE vec vec_exp(vec x) {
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
  const vec rounded = x * LOG2_E + 0x1.8p48, k = rounded - 0x1.8p48;
  const vec power = _mm512_permutex2var_pd(low, (__m512i)rounded, high);
  const __mmask8 live = _mm512_cmp_pd_mask(x, splat(-700), _CMP_NLT_UQ);
  return _mm512_maskz_scalef_pd(live, power * polynomial(x - k * LOG_2, exp_series, 6), k);
#else
  const vec capped = vec_min(splat(709), x);
  const vec rounded = capped * LOG2_E + (0x1.8p52 + 1023), k = rounded - (0x1.8p52 + 1023);
  const vec y = (vec)((vec_bits)rounded << 52) * polynomial(capped - k * LOG_2, exp_series, 12);
  return (vec)((vec_bits)y & ~(vec_bits)(x < splat(-700)));
#endif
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
  return s * polynomial(s * s, series, 9) + (k * LOG_2 + x * 0);
}

#endif

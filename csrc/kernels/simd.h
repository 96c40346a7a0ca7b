/* The vector type that every kernel is written over. Define PYRT_AVX2, PYRT_SSE2, PYRT_NEON or PYRT_WASM
   first, or none for plain C. A vector holds LANES floats; loads and stores need no alignment. */
#ifndef PYRT_SIMD_H
#define PYRT_SIMD_H

#include <stdint.h>
#include <string.h>

#define VEC_INLINE static inline __attribute__((always_inline))

#if defined(PYRT_AVX2)
#include <immintrin.h>
#define LANES 8
typedef __m256 vec;
VEC_INLINE vec vset(float x) { return _mm256_set1_ps(x); }
VEC_INLINE vec vfma(vec a, vec b, vec c) { return _mm256_fmadd_ps(a, b, c); }
VEC_INLINE vec vfnma(vec a, vec b, vec c) { return _mm256_fnmadd_ps(a, b, c); }
VEC_INLINE vec vmin(vec a, vec b) { return _mm256_min_ps(a, b); }
VEC_INLINE vec vmax(vec a, vec b) { return _mm256_max_ps(a, b); }
VEC_INLINE vec vsqrt(vec a) { return _mm256_sqrt_ps(a); }
VEC_INLINE vec vif_less(vec a, vec b, vec x) { return _mm256_and_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ), x); }
VEC_INLINE unsigned vless_bits(vec a, vec b) {
    return (unsigned)_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ));
}
VEC_INLINE vec vbits(vec a) { return _mm256_cvtepi32_ps(_mm256_castps_si256(a)); }
VEC_INLINE float vlargest(vec a) {
    __m128 half = _mm_max_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1));
    half = _mm_max_ps(half, _mm_movehl_ps(half, half));
    return half[0] > half[1] ? half[0] : half[1];
}
VEC_INLINE float vsum(vec a) {
    __m128 half = _mm256_castps256_ps128(a) + _mm256_extractf128_ps(a, 1);
    half += _mm_movehl_ps(half, half);
    return half[0] + half[1];
}
#elif defined(PYRT_SSE2)
#include <emmintrin.h>
#define LANES 4
typedef __m128 vec;
VEC_INLINE vec vset(float x) { return _mm_set1_ps(x); }
VEC_INLINE vec vfma(vec a, vec b, vec c) { return a * b + c; }
VEC_INLINE vec vfnma(vec a, vec b, vec c) { return c - a * b; }
VEC_INLINE vec vmin(vec a, vec b) { return _mm_min_ps(a, b); }
VEC_INLINE vec vmax(vec a, vec b) { return _mm_max_ps(a, b); }
VEC_INLINE vec vsqrt(vec a) { return _mm_sqrt_ps(a); }
VEC_INLINE vec vif_less(vec a, vec b, vec x) { return _mm_and_ps(_mm_cmplt_ps(a, b), x); }
VEC_INLINE unsigned vless_bits(vec a, vec b) { return (unsigned)_mm_movemask_ps(_mm_cmplt_ps(a, b)); }
VEC_INLINE vec vbits(vec a) { return _mm_cvtepi32_ps(_mm_castps_si128(a)); }
VEC_INLINE float vlargest(vec a) {
    a = _mm_max_ps(a, _mm_movehl_ps(a, a));
    return a[0] > a[1] ? a[0] : a[1];
}
VEC_INLINE float vsum(vec a) {
    a += _mm_movehl_ps(a, a);
    return a[0] + a[1];
}
#elif defined(PYRT_NEON)
#include <arm_neon.h>
#define LANES 4
typedef float32x4_t vec;
VEC_INLINE vec vset(float x) { return vdupq_n_f32(x); }
VEC_INLINE vec vfma(vec a, vec b, vec c) { return vfmaq_f32(c, a, b); }
VEC_INLINE vec vfnma(vec a, vec b, vec c) { return vfmsq_f32(c, a, b); }
VEC_INLINE vec vmin(vec a, vec b) { return vminq_f32(a, b); }
VEC_INLINE vec vmax(vec a, vec b) { return vmaxq_f32(a, b); }
VEC_INLINE vec vsqrt(vec a) { return vsqrtq_f32(a); }
VEC_INLINE vec vif_less(vec a, vec b, vec x) { return vbslq_f32(vcltq_f32(a, b), x, vset(0)); }
VEC_INLINE unsigned vless_bits(vec a, vec b) {
    return vaddvq_u32(vcltq_f32(a, b) & (uint32x4_t){1, 2, 4, 8});
}
VEC_INLINE vec vbits(vec a) { return vcvtq_f32_s32(vreinterpretq_s32_f32(a)); }
VEC_INLINE float vlargest(vec a) { return vmaxvq_f32(a); }
VEC_INLINE float vsum(vec a) { return vaddvq_f32(a); }
#elif defined(PYRT_WASM)
/* It rounds and adds in SSE2's order, so the two give the same results. */
#include <wasm_simd128.h>
#define LANES 4
typedef float vec __attribute__((vector_size(16)));
VEC_INLINE vec vset(float x) { return (vec){x, x, x, x}; }
VEC_INLINE vec vfma(vec a, vec b, vec c) { return a * b + c; }
VEC_INLINE vec vfnma(vec a, vec b, vec c) { return c - a * b; }
/* For a tie or a NaN these instructions give their first operand, and plain C gives b. */
VEC_INLINE vec vmin(vec a, vec b) { return (vec)wasm_f32x4_pmin((v128_t)b, (v128_t)a); }
VEC_INLINE vec vmax(vec a, vec b) { return (vec)wasm_f32x4_pmax((v128_t)b, (v128_t)a); }
VEC_INLINE vec vsqrt(vec a) { return (vec)wasm_f32x4_sqrt((v128_t)a); }
VEC_INLINE vec vif_less(vec a, vec b, vec x) { return (vec)((v128_t)(a < b) & (v128_t)x); }
VEC_INLINE unsigned vless_bits(vec a, vec b) { return (unsigned)wasm_i32x4_bitmask((v128_t)(a < b)); }
VEC_INLINE vec vbits(vec a) { return (vec)wasm_f32x4_convert_i32x4((v128_t)a); }
VEC_INLINE float vlargest(vec a) {
    a = vmax(a, __builtin_shufflevector(a, a, 2, 3, 2, 3));
    return a[0] > a[1] ? a[0] : a[1];
}
VEC_INLINE float vsum(vec a) {
    a += __builtin_shufflevector(a, a, 2, 3, 2, 3);
    return a[0] + a[1];
}
#else
#define LANES 1
typedef float vec;
VEC_INLINE vec vset(float x) { return x; }
/* a * b + c, and c - a * b */
VEC_INLINE vec vfma(vec a, vec b, vec c) { return a * b + c; }
VEC_INLINE vec vfnma(vec a, vec b, vec c) { return c - a * b; }
VEC_INLINE vec vmin(vec a, vec b) { return a < b ? a : b; }
VEC_INLINE vec vmax(vec a, vec b) { return a > b ? a : b; }
VEC_INLINE vec vsqrt(vec a) { return __builtin_sqrtf(a); }
/* x where a < b, else 0 */
VEC_INLINE vec vif_less(vec a, vec b, vec x) { return a < b ? x : 0; }
/* Bit i is set where lane i of a is less than that of b. */
VEC_INLINE unsigned vless_bits(vec a, vec b) { return a < b; }
/* The bits read as an integer: about 2^23 * (127 + log2(a)). */
VEC_INLINE vec vbits(vec a) {
    int32_t bits;
    memcpy(&bits, &a, sizeof bits);
    return (float)bits;
}
/* The largest lane, and the sum of the lanes. */
VEC_INLINE float vlargest(vec a) { return a; }
VEC_INLINE float vsum(vec a) { return a; }
#endif

typedef float vec_unaligned __attribute__((vector_size(LANES * sizeof(float)), aligned(sizeof(float))));

#if LANES > 1
VEC_INLINE vec vload(const float *from) { return *(const vec_unaligned *)from; }
VEC_INLINE void vstore(float *to, vec a) { *(vec_unaligned *)to = a; }
#else
VEC_INLINE vec vload(const float *from) { return *from; }
VEC_INLINE void vstore(float *to, vec a) { *to = a; }
#endif

/* Store the whole parts, and return them. */
#if LANES > 1
VEC_INLINE vec vstore_whole(int to[LANES], vec a) {
    typedef int whole_vec __attribute__((vector_size(sizeof(vec))));
    const whole_vec whole = __builtin_convertvector(a, whole_vec);
    memcpy(to, &whole, sizeof whole);
    return __builtin_convertvector(whole, vec);
}
#else
VEC_INLINE vec vstore_whole(int to[LANES], vec a) { return (float)(to[0] = (int)a); }
#endif

/* 0, 1, 2, ... */
VEC_INLINE vec vramp(void) {
    static const float ramp[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return vload(ramp);
}

#endif

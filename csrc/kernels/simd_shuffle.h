/* Moving floats between the lanes of vectors. The plain C versions, last, say what each one does. */
#ifndef PYRT_SIMD_SHUFFLE_H
#define PYRT_SIMD_SHUFFLE_H

#include "kernels/simd.h"

/* For a loop over an array of vectors, which stays in registers only if every index is a constant. */
#define UNROLLED _Pragma("GCC unroll 16")

#if defined(PYRT_AVX2)
/* Crossing the halves of a register is slow, but free on the way from memory. */
VEC_INLINE vec vload_halves(const float *low, const float *high) {
    return _mm256_insertf128_ps(_mm256_castps128_ps256(_mm_loadu_ps(low)), _mm_loadu_ps(high), 1);
}
VEC_INLINE vec vreverse(vec a) {
    return _mm256_permutevar8x32_ps(a, _mm256_set_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}
VEC_INLINE void vload_pairs(const float *from, vec *even, vec *odd) {
    vec a = vload_halves(from, from + 8);
    vec b = vload_halves(from + 4, from + 12);
    *even = _mm256_shuffle_ps(a, b, 0x88);
    *odd = _mm256_shuffle_ps(a, b, 0xDD);
}
VEC_INLINE void vstore_pairs(float *to, vec even, vec odd) {
    vec a = _mm256_unpacklo_ps(even, odd), b = _mm256_unpackhi_ps(even, odd);
    vstore(to, _mm256_permute2f128_ps(a, b, 0x20));
    vstore(to + 8, _mm256_permute2f128_ps(a, b, 0x31));
}
VEC_INLINE void vload_columns(const float *from, int stride, vec columns[LANES]) {
    UNROLLED
    for (int first = 0; first < 8; first += 4) {
        vec rows[4];
        UNROLLED
        for (int i = 0; i < 4; i++)
            rows[i] = vload_halves(from + first + i * stride, from + first + (i + 4) * stride);
        vec a = _mm256_shuffle_ps(rows[0], rows[1], 0x44), b = _mm256_shuffle_ps(rows[2], rows[3], 0x44);
        vec c = _mm256_shuffle_ps(rows[0], rows[1], 0xEE), d = _mm256_shuffle_ps(rows[2], rows[3], 0xEE);
        columns[first] = _mm256_shuffle_ps(a, b, 0x88);
        columns[first + 1] = _mm256_shuffle_ps(a, b, 0xDD);
        columns[first + 2] = _mm256_shuffle_ps(c, d, 0x88);
        columns[first + 3] = _mm256_shuffle_ps(c, d, 0xDD);
    }
}
#elif defined(PYRT_SSE2)
VEC_INLINE vec vreverse(vec a) { return _mm_shuffle_ps(a, a, 0x1B); }
VEC_INLINE void vload_pairs(const float *from, vec *even, vec *odd) {
    vec a = vload(from), b = vload(from + 4);
    *even = _mm_shuffle_ps(a, b, 0x88);
    *odd = _mm_shuffle_ps(a, b, 0xDD);
}
VEC_INLINE void vstore_pairs(float *to, vec even, vec odd) {
    vstore(to, _mm_unpacklo_ps(even, odd));
    vstore(to + 4, _mm_unpackhi_ps(even, odd));
}
VEC_INLINE void vload_columns(const float *from, int stride, vec columns[LANES]) {
    UNROLLED
    for (int i = 0; i < 4; i++)
        columns[i] = vload(from + i * stride);
    _MM_TRANSPOSE4_PS(columns[0], columns[1], columns[2], columns[3]);
}
#elif defined(PYRT_NEON)
VEC_INLINE vec vreverse(vec a) {
    a = vrev64q_f32(a);
    return vextq_f32(a, a, 2);
}
VEC_INLINE void vload_pairs(const float *from, vec *even, vec *odd) {
    float32x4x2_t both = vld2q_f32(from);
    *even = both.val[0];
    *odd = both.val[1];
}
VEC_INLINE void vstore_pairs(float *to, vec even, vec odd) {
    float32x4x2_t both = {{even, odd}};
    vst2q_f32(to, both);
}
VEC_INLINE void vload_columns(const float *from, int stride, vec columns[LANES]) {
    float32x4x2_t a = vzipq_f32(vload(from), vload(from + 2 * stride));
    float32x4x2_t b = vzipq_f32(vload(from + stride), vload(from + 3 * stride));
    UNROLLED
    for (int i = 0; i < 2; i++) {
        columns[2 * i] = vzip1q_f32(a.val[i], b.val[i]);
        columns[2 * i + 1] = vzip2q_f32(a.val[i], b.val[i]);
    }
}
#else
/* The lanes, last to first. */
VEC_INLINE vec vreverse(vec a) { return a; }
/* 2 * LANES floats, as those at even places and those at odd places. */
VEC_INLINE void vload_pairs(const float *from, vec *even, vec *odd) {
    *even = from[0];
    *odd = from[1];
}
VEC_INLINE void vstore_pairs(float *to, vec even, vec odd) {
    to[0] = even;
    to[1] = odd;
}
/* Transpose a square whose LANES rows start `stride` floats apart. */
VEC_INLINE void vload_columns(const float *from, int stride, vec columns[LANES]) {
    (void)stride;
    columns[0] = *from;
}
#endif

#endif

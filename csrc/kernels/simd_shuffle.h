/* Moving floats between the lanes of vectors. The plain C versions, last, say what each one does. */
#ifndef PYRT_SIMD_SHUFFLE_H
#define PYRT_SIMD_SHUFFLE_H

#include "kernels/simd.h"
#include <stddef.h>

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
VEC_INLINE void vtranspose_halves(const vec rows[4], vec columns[4]) {
    vec a = _mm256_shuffle_ps(rows[0], rows[1], 0x44), b = _mm256_shuffle_ps(rows[2], rows[3], 0x44);
    vec c = _mm256_shuffle_ps(rows[0], rows[1], 0xEE), d = _mm256_shuffle_ps(rows[2], rows[3], 0xEE);
    columns[0] = _mm256_shuffle_ps(a, b, 0x88);
    columns[1] = _mm256_shuffle_ps(a, b, 0xDD);
    columns[2] = _mm256_shuffle_ps(c, d, 0x88);
    columns[3] = _mm256_shuffle_ps(c, d, 0xDD);
}
VEC_INLINE void vload_columns(const float *from, int stride, vec columns[LANES]) {
    UNROLLED
    for (int first = 0; first < 8; first += 4) {
        vec rows[4];
        UNROLLED
        for (int i = 0; i < 4; i++)
            rows[i] = vload_halves(from + first + i * stride, from + first + (i + 4) * stride);
        vtranspose_halves(rows, columns + first);
    }
}
VEC_INLINE void vload_fours(const float *from, const int at[LANES], vec columns[4]) {
    vec rows[4];
    UNROLLED
    for (int i = 0; i < 4; i++)
        rows[i] = vload_halves(from + at[i], from + at[i + 4]);
    vtranspose_halves(rows, columns);
}
/* Each pair's even lanes plus its odd ones, as the slower horizontal add would give. */
VEC_INLINE vec vpair_sums(vec a, vec b) {
    return _mm256_shuffle_ps(a, b, 0x88) + _mm256_shuffle_ps(a, b, 0xDD);
}
VEC_INLINE vec vsums(const vec rows[LANES]) {
    const vec a = vpair_sums(vpair_sums(rows[0], rows[1]), vpair_sums(rows[2], rows[3]));
    const vec b = vpair_sums(vpair_sums(rows[4], rows[5]), vpair_sums(rows[6], rows[7]));
    return _mm256_blend_ps(a, b, 0xF0) + _mm256_permute2f128_ps(a, b, 0x21);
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
VEC_INLINE void vload_fours(const float *from, const int at[LANES], vec columns[4]) {
    float32x4x2_t a = vzipq_f32(vload(from + at[0]), vload(from + at[2]));
    float32x4x2_t b = vzipq_f32(vload(from + at[1]), vload(from + at[3]));
    UNROLLED
    for (int i = 0; i < 2; i++) {
        columns[2 * i] = vzip1q_f32(a.val[i], b.val[i]);
        columns[2 * i + 1] = vzip2q_f32(a.val[i], b.val[i]);
    }
}
VEC_INLINE vec vsums(const vec rows[LANES]) {
    return vpaddq_f32(vpaddq_f32(rows[0], rows[1]), vpaddq_f32(rows[2], rows[3]));
}
#elif LANES == 4
#if defined(PYRT_SSE2)
VEC_INLINE vec vevens(vec a, vec b) { return _mm_shuffle_ps(a, b, 0x88); }
VEC_INLINE vec vodds(vec a, vec b) { return _mm_shuffle_ps(a, b, 0xDD); }
VEC_INLINE vec vzip_low(vec a, vec b) { return _mm_unpacklo_ps(a, b); }
VEC_INLINE vec vzip_high(vec a, vec b) { return _mm_unpackhi_ps(a, b); }
VEC_INLINE vec vreverse(vec a) { return _mm_shuffle_ps(a, a, 0x1B); }
#else
VEC_INLINE vec vevens(vec a, vec b) { return __builtin_shufflevector(a, b, 0, 2, 4, 6); }
VEC_INLINE vec vodds(vec a, vec b) { return __builtin_shufflevector(a, b, 1, 3, 5, 7); }
VEC_INLINE vec vzip_low(vec a, vec b) { return __builtin_shufflevector(a, b, 0, 4, 1, 5); }
VEC_INLINE vec vzip_high(vec a, vec b) { return __builtin_shufflevector(a, b, 2, 6, 3, 7); }
VEC_INLINE vec vreverse(vec a) { return __builtin_shufflevector(a, a, 3, 2, 1, 0); }
#endif
VEC_INLINE void vload_pairs(const float *from, vec *even, vec *odd) {
    vec a = vload(from), b = vload(from + 4);
    *even = vevens(a, b);
    *odd = vodds(a, b);
}
VEC_INLINE void vstore_pairs(float *to, vec even, vec odd) {
    vstore(to, vzip_low(even, odd));
    vstore(to + 4, vzip_high(even, odd));
}
VEC_INLINE void vload_fours(const float *from, const int at[LANES], vec columns[4]) {
    vec a = vload(from + at[0]), b = vload(from + at[1]), c = vload(from + at[2]), d = vload(from + at[3]);
    columns[0] = vzip_low(vzip_low(a, c), vzip_low(b, d));
    columns[1] = vzip_high(vzip_low(a, c), vzip_low(b, d));
    columns[2] = vzip_low(vzip_high(a, c), vzip_high(b, d));
    columns[3] = vzip_high(vzip_high(a, c), vzip_high(b, d));
}
VEC_INLINE vec vpair_sums(vec a, vec b) { return vevens(a, b) + vodds(a, b); }
VEC_INLINE vec vsums(const vec rows[LANES]) {
    return vpair_sums(vpair_sums(rows[0], rows[1]), vpair_sums(rows[2], rows[3]));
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
/* Lane i of the columns is the four floats from at[i] on. */
VEC_INLINE void vload_fours(const float *from, const int at[LANES], vec columns[4]) {
    for (int i = 0; i < 4; i++)
        columns[i] = from[at[0] + i];
}
/* Lane i is the sum of the lanes of row i. */
VEC_INLINE vec vsums(const vec rows[LANES]) { return rows[0]; }
#endif

#if LANES == 4
VEC_INLINE void vload_columns(const float *from, int stride, vec columns[LANES]) {
    vload_fours(from, (const int[]){0, stride, 2 * stride, 3 * stride}, columns);
}
#endif

/* Store at most `room` lanes. */
VEC_INLINE void vstore_first(float *to, vec a, ptrdiff_t room) {
    if (room >= LANES) {
        vstore(to, a);
        return;
    }
    float lanes[LANES];
    vstore(lanes, a);
    UNROLLED
    for (int i = 0; i < LANES; i++)
        if (i < room)
            to[i] = lanes[i];
}

#endif

#include "kernels/simd_shuffle.h"
#include "kernels/wavelet.h"
#include <math.h>

/* Vectors worked on together: with two sums each, enough to hide the latency of a multiply-add. */
enum { WAVELET_GROUP = 4 };
_Static_assert(WAVELET_GROUP *LANES <= PYRT_RING_GUARD, "a group must not read past a ring's guard");

static void wavelet_copy_finite(const float *in, float *out, size_t n) {
    size_t i = 0;
    for (; i + LANES <= n; i += LANES) {
        vec x = vload(in + i);
        vstore(out + i, vif_less(vmax(x, -x), vset(INFINITY), x));
    }
    for (; i < n; i++)
        out[i] = fabsf(in[i]) < INFINITY ? in[i] : 0;
}

VEC_INLINE void wavelet_analyze_vectors(pyrt_wavelet_pair pair, pyrt_wavelet_ring in, size_t time,
                                        float *approximation, float *detail, int vectors, size_t room) {
    vec low[WAVELET_GROUP] = {0}, high[WAVELET_GROUP] = {0};
    time -= (size_t)pair.first * pair.dilation;
    for (int tap = pair.first; tap < pair.end; tap++, time -= pair.dilation) {
        const float *from = in.data + (time & in.mask);
        UNROLLED
        for (int v = 0; v < vectors; v++) {
            vec x = vload(from + v * LANES);
            low[v] = vfma(vset(pair.low[tap]), x, low[v]);
            high[v] = vfma(vset(pair.high[tap]), x, high[v]);
        }
    }
    UNROLLED
    for (int v = 0; v < vectors; v++) {
        vstore_first(approximation + v * LANES, low[v], (ptrdiff_t)room);
        vstore_first(detail + v * LANES, high[v], (ptrdiff_t)room);
    }
}

static void wavelet_analyze(const pyrt_wavelet_pair *pair, const pyrt_wavelet_ring *in, size_t time,
                            float *approximation, float *detail, size_t n) {
    size_t i = 0;
    for (; i + WAVELET_GROUP * LANES <= n; i += WAVELET_GROUP * LANES)
        wavelet_analyze_vectors(*pair, *in, time + i, approximation + i, detail + i, WAVELET_GROUP, LANES);
    for (; i < n; i += LANES)
        wavelet_analyze_vectors(*pair, *in, time + i, approximation + i, detail + i, 1, n - i);
}

VEC_INLINE void wavelet_synthesize_vectors(pyrt_wavelet_pair pair, pyrt_wavelet_ring approximation,
                                           pyrt_wavelet_ring detail, size_t delay, size_t time, float *out,
                                           int vectors, size_t room) {
    vec low[WAVELET_GROUP] = {0}, high[WAVELET_GROUP] = {0};
    time -= (size_t)pair.first * pair.dilation;
    for (int tap = pair.first; tap < pair.end; tap++, time -= pair.dilation) {
        const float *coarse = approximation.data + (time & approximation.mask);
        const float *fine = detail.data + ((time - delay) & detail.mask);
        UNROLLED
        for (int v = 0; v < vectors; v++) {
            low[v] = vfma(vset(pair.low[tap]), vload(coarse + v * LANES), low[v]);
            high[v] = vfma(vset(pair.high[tap]), vload(fine + v * LANES), high[v]);
        }
    }
    UNROLLED
    for (int v = 0; v < vectors; v++)
        vstore_first(out + v * LANES, low[v] + high[v], (ptrdiff_t)room);
}

static void wavelet_synthesize(const pyrt_wavelet_pair *pair, const pyrt_wavelet_ring *approximation,
                               const pyrt_wavelet_ring *detail, size_t delay, size_t time, float *out,
                               size_t n) {
    size_t i = 0;
    for (; i + WAVELET_GROUP * LANES <= n; i += WAVELET_GROUP * LANES)
        wavelet_synthesize_vectors(*pair, *approximation, *detail, delay, time + i, out + i, WAVELET_GROUP,
                                   LANES);
    for (; i < n; i += LANES)
        wavelet_synthesize_vectors(*pair, *approximation, *detail, delay, time + i, out + i, 1, n - i);
}

static const struct pyrt_wavelet_kernels WAVELET_KERNELS = {wavelet_copy_finite, wavelet_analyze,
                                                            wavelet_synthesize};

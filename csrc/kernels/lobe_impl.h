#include "kernels/lobe.h"
#include "kernels/simd.h"
#include <math.h>

VEC_INLINE vec lobe_at(const float *table, float row, int lane) {
    static const float signs[2][PYRT_LOBE_WIDTH] = {{1, 1, 1, 1, 1, 1, 1, 1}, {1, -1, 1, -1, 1, -1, 1, -1}};
    const int whole = (int)fabsf(row);
    const float *entry = table + whole * PYRT_LOBE_WIDTH + lane;
    const vec low = vload(entry), high = vload(entry + PYRT_LOBE_WIDTH);
    return vfma(high - low, vset(fabsf(row) - (float)whole), low) * vload(signs[row < 0] + lane);
}

static void lobe_lookup(const float *table, float row, float values[PYRT_LOBE_WIDTH]) {
    for (int lane = 0; lane < PYRT_LOBE_WIDTH; lane += LANES)
        vstore(values + lane, lobe_at(table, row, lane));
}

static void lobe_correlate(const float *table, float row, float row_step, const float *re, const float *im,
                           int n, float sum_re[PYRT_LOBE_WIDTH], float sum_im[PYRT_LOBE_WIDTH]) {
    for (int lane = 0; lane < PYRT_LOBE_WIDTH; lane += LANES) {
        vec x = vset(0), y = x;
        for (int i = 0; i < n; i++) {
            vec values = lobe_at(table, row + (float)i * row_step, lane);
            x = vfma(vset(re[i]), values, x);
            y = vfma(vset(im[i]), values, y);
        }
        vstore(sum_re + lane, x);
        vstore(sum_im + lane, y);
    }
}

static const struct pyrt_lobe_kernels LOBE_KERNELS = {lobe_lookup, lobe_correlate};

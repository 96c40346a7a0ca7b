#include "kernels/signal.h"
#include "kernels/simd_math.h"

static float signal_energy(const float *x, int n) {
    vec even = vset(0), odd = even;
    int i = 0;
    for (; i + 2 * LANES <= n; i += 2 * LANES) {
        even = vfma(vload(x + i), vload(x + i), even);
        odd = vfma(vload(x + i + LANES), vload(x + i + LANES), odd);
    }
    for (; i < n; i += LANES) {
        vec rest = vfirst(n - i, vload(x + i));
        even = vfma(rest, rest, even);
    }
    return vsum(even + odd);
}

static void signal_cell_energy(const float *x, int count, float *sums) {
    for (int cell = 0; cell < count; cell++, x += PYRT_CELL) {
        vec sum = vload(x) * vload(x);
        for (int i = LANES; i < PYRT_CELL; i += LANES)
            sum = vfma(vload(x + i), vload(x + i), sum);
        sums[cell] += vsum(sum);
    }
}

static void signal_cell_gain(const float *x, const float *gain, int count, float *out) {
    for (int cell = 0; cell < count; cell++, x += PYRT_CELL, out += PYRT_CELL) {
        vec from = vset(gain[cell]);
        vec step = vset((gain[cell + 1] - gain[cell]) / PYRT_CELL);
        for (int i = 0; i < PYRT_CELL; i += LANES)
            vstore(out + i, vload(x + i) * vfma(vramp() + vset((float)i), step, from));
    }
}

static void signal_tilted_energy(const float *x, int n, int wide, int narrow, float sums[3]) {
    PYRT_ASSERT(n % 8 == 0 && wide >= 0 && narrow >= 0);
    vec low = vset(0), middle = low, high = low;
    for (int i = 0; i < n; i += LANES) {
        vec now = vload(x + i), before = vload(x + i - narrow);
        vec slope = now - vload(x + i - wide);
        vec bend = (now - before) - (before - vload(x + i - 2 * narrow));
        low = vfma(now, now, low);
        middle = vfma(slope, slope, middle);
        high = vfma(bend, bend, high);
    }
    sums[0] += vsum(low);
    sums[1] += vsum(middle);
    sums[2] += vsum(high);
}

static const struct pyrt_signal_kernels SIGNAL_KERNELS = {signal_energy, signal_cell_energy, signal_cell_gain,
                                                          signal_tilted_energy};

#include "focus/octaves.h"
#include "dsp/history.h"

void pyrt_octaves_init(pyrt_octaves *self, pyrt_arena *arena, int count, int past, int future) {
    const int reach = pyrt_octaves_reach(count);
    self->count = count;
    for (int level = 0; level < count; level++)
        self->smooth[level] = pyrt_history_take(arena, past + reach, future + reach);
}

void pyrt_octaves_analyze(pyrt_octaves *self, const float *x, int x_known, const float *stand_in, int known,
                          int from, int to) {
    int reach = pyrt_octaves_reach(self->count);
    float *signal = self->smooth[0];
    const int end = to + reach, own = pyrt_min(x_known, end), given = pyrt_min(known, end);
    memcpy(signal + from - reach, x + from - reach, (size_t)(own - from + reach) * sizeof *x);
    for (int i = own; i < given; i++)
        signal[i] = stand_in ? stand_in[i] : 0;
    for (int i = given; i < end; i++)
        signal[i] = signal[2 * given - 1 - i];
    for (int level = 1, hole = 1; level < self->count; level++, hole *= 2) {
        const float *fine = self->smooth[level - 1];
        float *restrict coarse = self->smooth[level];
        reach -= 2 * hole;
        for (int i = from - reach; i < to + reach; i++)
            coarse[i] = 0.375f * fine[i] + 0.25f * (fine[i - hole] + fine[i + hole]) +
                        0.0625f * (fine[i - 2 * hole] + fine[i + 2 * hole]);
    }
}

float pyrt_octaves_energy(const pyrt_octaves *self, int band, int from, int to) {
    const bool lowest = band == self->count - 1;
    const float *fine = self->smooth[band], *coarse = self->smooth[lowest ? band : band + 1];
    /* A low band changes slowly, so a few of its samples stand for all. */
    const int stride = 1 << pyrt_max(band - 2, 0);
    float energy = 0;
    for (int i = from; i < to; i += stride) {
        const float x = lowest ? fine[i] : fine[i] - coarse[i];
        energy += x * x;
    }
    return energy * (float)stride;
}

void pyrt_octaves_mix(const pyrt_octaves *self, const pyrt_octave_gains *gains, const float *ramp, int n,
                      float *out) {
    float *restrict sum = out;
    const int fade = pyrt_min(gains->fade, n);
    pyrt_history_clear(out, 0, n);
    for (int level = 0; level < self->count; level++) {
        const float from = gains->from[level] - (level ? gains->from[level - 1] : 0);
        const float to = gains->to[level] - (level ? gains->to[level - 1] : 0);
        const float *x = self->smooth[level];
        for (int i = 0; i < fade; i++)
            sum[i] += (from + (to - from) * ramp[i]) * x[i];
        for (int i = fade; to && i < n; i++)
            sum[i] += to * x[i];
    }
}

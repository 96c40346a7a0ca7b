#include "focus/octaves.h"
#include "dsp/history.h"

/* The kernel is faster from an index that is a multiple of this, in a buffer that is aligned alike. */
enum { ALIGNED_SAMPLES = 8 };

static int aligned_down(int index) { return index & -ALIGNED_SAMPLES; }

void pyrt_octaves_init(pyrt_octaves *self, pyrt_arena *arena, const pyrt_kernels *kernels, int count,
                       int past, int future) {
    const int reach = pyrt_octaves_reach(count);
    self->kernels = kernels;
    self->count = count;
    self->faded = PYRT_TAKE(arena, float, future);
    for (int level = 0; level < count; level++)
        self->smooth[level] = pyrt_history_take(arena, -aligned_down(-past - reach), future + reach);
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
        reach -= 2 * hole;
        const int first = aligned_down(from - reach);
        self->kernels->signal->smooth(self->smooth[level - 1] + first, hole, to + reach - first,
                                      self->smooth[level] + first);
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

static void sum_bands(const pyrt_octaves *self, const float *gains, int n, float *out) {
    float *levels[PYRT_MAX_OCTAVES], weights[PYRT_MAX_OCTAVES];
    int count = 0;
    for (int level = 0; level < self->count; level++) {
        levels[count] = self->smooth[level];
        weights[count] = gains[level] - (level ? gains[level - 1] : 0);
        count += weights[count] != 0;
    }
    self->kernels->signal->weighted_sum(levels, weights, count, n, out);
}

void pyrt_octaves_mix(pyrt_octaves *self, const pyrt_octave_gains *gains, const float *ramp, int n,
                      float *out) {
    const int fade = pyrt_min(gains->fade, n);
    const float *faded = self->faded;
    sum_bands(self, gains->from, fade, self->faded);
    sum_bands(self, gains->to, n, out);
    for (int i = 0; i < fade; i++)
        out[i] = faded[i] + ramp[i] * (out[i] - faded[i]);
}

#include "synth/partials.h"
#include "dsp/history.h"
#include "synth/tuning.h"

static int count_for(const pyrt_partial_meter *self, double hz) {
    return (int)(2 * self->sample_rate / hz) / self->decimator.step + 1;
}

void pyrt_partial_meter_init(pyrt_partial_meter *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                             double sample_rate) {
    self->decimator = pyrt_decimator_make(arena, kernels, sample_rate, PARTIALS_RATE_HZ, 3);
    self->sample_rate = sample_rate;
    self->mean = PYRT_TAKE(arena, float, count_for(self, LOWEST_NOTE_HZ));
    self->channel = PYRT_TAKE(arena, float, count_for(self, LOWEST_NOTE_HZ));
}

int pyrt_partial_meter_length(const pyrt_partial_meter *self, double hz) {
    return (count_for(self, hz) - 1) * self->decimator.step + self->decimator.taps;
}

pyrt_partials pyrt_partial_meter_run(pyrt_partial_meter *self, float *const *x, int channels, int end,
                                     double hz) {
    const int count = count_for(self, hz), step = self->decimator.step,
              first = end - pyrt_partial_meter_length(self, hz);
    pyrt_history_clear(self->mean, 0, count);
    for (int channel = 0; channel < channels; channel++) {
        pyrt_decimate(&self->decimator, x[channel] + first, count, self->channel);
        for (int i = 0; i < count; i++)
            self->mean[i] += self->channel[i] / (float)channels;
    }
    const double turn = 2 * PYRT_PI * hz * step / self->sample_rate;
    const double start = (first + (self->decimator.taps - 1) / 2.0) / step;
    /* The window turns at half the fundamental's rate. */
    const double complex wave_step = pyrt_phasor(-turn), window_step = pyrt_phasor(turn / 2);
    double complex wave = pyrt_phasor(-turn * start), window = pyrt_phasor(-turn / 2 * (count - 1) / 2),
                   slope = 0;
    const double weight = turn / (2 * PYRT_PI);
    pyrt_partials found = {0};
    for (int i = 0; i < count; i++) {
        const double weighted = weight * (1 + creal(window)) * self->mean[i];
        double complex term = weighted;
        for (int k = 0; k < PYRT_HARMONICS_COUNT; k++)
            found.harmonics[k] += term = pyrt_turn(term, wave);
        slope += weight * cimag(window) * self->mean[i] * wave;
        found.power += weighted * self->mean[i];
        wave = pyrt_turn(wave, wave_step);
        window = pyrt_turn(window, window_step);
    }
    /* By the window's derivative, as in spectral reassignment. */
    found.hz = hz * (1 + cimag(pyrt_turn(slope, conj(found.harmonics[0]))) /
                             (2 * pyrt_norm(found.harmonics[0]) + 1e-60));
    return found;
}

#include "fit/frame.h"
#include "fit/tuning.h"
#include "kernels/signal.h"
#include <math.h>

void pyrt_frame_init(pyrt_frame *self, pyrt_arena *arena, int max_length, int max_fft) {
    const int live_size = self->live ? pyrt_frame_live_size(self, self->max_span) : 0;
    self->fft = pyrt_fft_create(arena, self->kernels, pyrt_max(max_fft, live_size));
    for (int subframe = 0; self->live && subframe < PYRT_LIVE_SUBFRAMES; subframe++)
        pyrt_spectra_init(self->spectra + subframe, arena, self->kernels, self->fft, self->channels,
                          live_size);
    for (int channel = 0; channel < self->channels; channel++)
        self->residual[channel] = PYRT_TAKE(arena, float, max_length);
    self->weights = PYRT_TAKE(arena, float, max_length);
    for (int i = 0; self->weights && i < max_length; i++)
        self->weights[i] = 1;
    self->atoms = PYRT_TAKE(arena, pyrt_fitted, self->max_atoms);
    self->wave.c = PYRT_TAKE(arena, float, self->max_span);
    self->wave.s = PYRT_TAKE(arena, float, self->max_span);
    self->trial_wave.c = PYRT_TAKE(arena, float, self->max_span);
    self->trial_wave.s = PYRT_TAKE(arena, float, self->max_span);
}

double pyrt_frame_energy(const pyrt_frame *self, pyrt_span span) {
    double sum = 0;
    for (int channel = 0; channel < self->channels; channel++)
        sum += self->kernels->signal->energy(self->residual[channel] + span.start, span.length);
    return sum;
}

void pyrt_frame_spectrum(const pyrt_frame *self, pyrt_span span, int channel, const float *window, int size,
                         float *padded, float *re, float *im) {
    PYRT_ASSERT(span.start >= 0);
    pyrt_zero_phase_pad(self->residual[channel] + span.start, window, span.length, size, padded);
    pyrt_fft_forward(self->fft, size, padded, re, im);
}

pyrt_spectra *pyrt_frame_spectra(pyrt_frame *self, pyrt_span span) {
    pyrt_spectra *spectra = self->spectra + (span.start > 0);
    if (!spectra->size)
        pyrt_spectra_forward(spectra, self->residual, span.start, span.length, NULL,
                             pyrt_frame_live_size(self, span.length));
    return spectra;
}

double pyrt_frame_highest_cycles(const pyrt_frame *self, pyrt_span span) {
    const double highest = span.length / 2.0 - MIN_CYCLES;
    if (self->ages[0] == PYRT_ATTACK && span.start == self->spans[0].start)
        return fmin(highest, ATTACK_MAX_HZ_RATIO * self->attack_cutoff_hz * span.length / self->sample_rate);
    return highest;
}

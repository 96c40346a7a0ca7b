#include "fit/frame.h"
#include "fit/step.h"
#include "kernels/signal.h"

void pyrt_frame_init(pyrt_frame *self, pyrt_arena *arena, int max_length, int max_fft) {
    const int live_size = self->live ? pyrt_frame_live_size(self, self->max_span) : 0;
    self->fft = pyrt_fft_create(arena, self->kernels, pyrt_max(max_fft, live_size));
    for (int piece = 0; self->live && piece < PYRT_LIVE_PIECES; piece++)
        pyrt_spectra_init(self->spectra + piece, arena, self->kernels, self->fft, self->channels, live_size);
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
    pyrt_pruned_ifft_on_zero(self->residual[channel] + span.start, window, span.length, size, padded);
    pyrt_fft_forward(self->fft, size, padded, re, im);
}

pyrt_spectra *pyrt_frame_spectra(pyrt_frame *self, pyrt_span span) {
    pyrt_spectra *spectra = self->spectra + (span.start > 0);
    if (!spectra->size)
        pyrt_spectra_take(spectra, self->residual, span.start, span.length, NULL,
                          pyrt_frame_live_size(self, span.length));
    return spectra;
}

double pyrt_frame_highest_cycles(const pyrt_frame *self, pyrt_span span) {
    const double top = span.length / 2.0 - PYRT_MIN_CYCLES;
    /* Left free, an attack's atom would climb to the knock. */
    if (self->ages[0] == PYRT_ATTACK && span.start == self->spans[0].start)
        return fmin(top, 1.3 * self->attack_hz * span.length / self->sample_rate);
    return top;
}

/* Atoms to samples, in double precision: an edited atom may have any length and any envelope. */
#include "base/base.h"
#include <math.h>

enum { RESEED_SAMPLES = 1024 }; /* the recurrence starts afresh this often */

typedef struct {
    double re, im;
} phasor;

static phasor polar(double magnitude, double angle) {
    return (phasor){magnitude * cos(angle), magnitude * sin(angle)};
}

static phasor multiply(phasor a, phasor b) {
    return (phasor){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static void add_atom(const pyrt_atom *atom, double sample_rate, float *out, int64_t stride, int64_t n) {
    const double length = (double)atom->length;
    const double nepers = atom->amp_change * log(10) / 20;
    const double omega = 2 * PYRT_PI * atom->freq / sample_rate;
    const double chirp = 2 * PYRT_PI * atom->freq_change / sample_rate / length;
    const double growth = atom->curve ? 0 : nepers / length;
    const double ramp = atom->curve ? 2 * tanh(nepers / 2) / length : 0;
    const int64_t end = length < (double)n - (double)atom->start ? atom->start + atom->length : n;
    const phasor chirp_step = polar(1, chirp);
    for (int64_t from = atom->start > 0 ? atom->start : 0; from < end; from += RESEED_SAMPLES) {
        double at = (double)from - (double)atom->start - (length - 1) / 2;
        phasor z = polar(atom->amp * exp(growth * at), atom->phase + at * (omega + chirp * at / 2));
        phasor step = polar(exp(growth), omega + chirp * (at + 0.5));
        for (int64_t i = from; i < end && i < from + RESEED_SAMPLES; i++, at++) {
            out[i * stride] += (float)(z.re * (1 + ramp * at));
            z = multiply(z, step);
            step = multiply(step, chirp_step);
        }
    }
}

void pyrt_synthesize(const pyrt_atom *atoms, size_t count, double sample_rate, int channels, float *out,
                     size_t n) {
    for (const pyrt_atom *atom = atoms; atom < atoms + count; atom++)
        if (atom->channel >= 0 && atom->channel < channels && atom->length > 0 && atom->start < (int64_t)n)
            add_atom(atom, sample_rate, out + atom->channel, channels, (int64_t)n);
}

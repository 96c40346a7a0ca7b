#include "fit/pursuit/sweep.h"
#include "fit/refine.h"
#include "fit/tuning.h"
#include <math.h>

enum {
    BLOCKS = 64,
    MIN_CARRIER_CYCLES = 8, /* lower down, the negative frequencies would be in the way */
    MIN_SPAN_SAMPLES = 96,
};

typedef struct {
    float re, im;
} phasor;

/* a * conj(b) */
static phasor times_conjugate(phasor a, phasor b) {
    return (phasor){a.re * b.re + a.im * b.im, a.im * b.re - a.re * b.im};
}

static float power_of(phasor a) { return a.re * a.re + a.im * a.im; }

/* The angle of the autocorrelation at this lag. `coherence` tells how well its terms agree. */
static float autocorrelation_angle(const phasor *x, int count, int lag, float *coherence) {
    phasor sum = {0, 0};
    float magnitudes = 1e-30f;
    for (int i = 0; i + lag < count; i++) {
        phasor term = times_conjugate(x[i + lag], x[i]);
        sum.re += term.re;
        sum.im += term.im;
        magnitudes += sqrtf(power_of(term));
    }
    *coherence = sqrtf(power_of(sum)) / magnitudes;
    return atan2f(sum.im, sum.re);
}

/* Bring the band down to zero frequency and decimate it. The phase steps between its samples give the
   frequency, and the steps between those the sweep. */
bool pyrt_sweep_estimate(pyrt_frame *frame, const pyrt_fitted *atom, pyrt_shape *shape) {
    const int n = atom->span.length;
    const int block = 8 * ((n + 8 * BLOCKS - 1) / (8 * BLOCKS));
    const int count = n / block - 1;
    if (n < MIN_SPAN_SAMPLES || atom->shape.cycles < MIN_CARRIER_CYCLES)
        return false;
    const float *x = frame->residual[pyrt_fit_loudest(frame, atom)] + atom->span.start;
    pyrt_wave *wave = &frame->trial_wave;
    double dots[2];
    *shape = (pyrt_shape){.cycles = atom->shape.cycles};
    frame->kernels->atom->wave(shape, frame->weights + atom->span.start, n, wave, x, dots);
    PYRT_ASSERT(count < BLOCKS);
    PYRT_ASSERT(block % 8 == 0); /* the kernel reads whole vectors */
    phasor z[BLOCKS], steps[BLOCKS];
    for (int i = 0; i <= count; i++) {
        frame->kernels->atom->dots(wave->c + i * block, wave->s + i * block, x + i * block, block, dots);
        z[i] = (phasor){(float)dots[0] / (float)block, (float)-dots[1] / (float)block};
    }
    float energy = 0, moment = 0;
    for (int i = 0; i < count; i++) {
        z[i] = (phasor){(z[i].re + z[i + 1].re) / 2, (z[i].im + z[i + 1].im) / 2};
        energy += power_of(z[i]);
        moment += power_of(z[i]) * (float)i;
    }
    if (!(2 * energy * (float)(block * frame->channels) > SWEEP_BAND_ENERGY_RATIO * atom->energy))
        return false;
    for (int i = 0; i + 1 < count; i++)
        steps[i] = times_conjugate(z[i + 1], z[i]);
    const int lag = count / 8 + 1;
    float coherence, chirp = autocorrelation_angle(steps, count - 1, lag, &coherence) / (float)lag;
    if (coherence < SWEEP_MIN_COHERENCE)
        return false;
    /* Undo the sweep, counting from the span's middle; step i lies at block i + 1.5. */
    const float blocks = (float)n / (float)block, first = 1.5f - blocks / 2;
    phasor sum = {0, 0};
    phasor rotation = {cosf(chirp * first), sinf(chirp * first)};
    phasor back = {cosf(chirp), -sinf(chirp)};
    for (int i = 0; i + 1 < count; i++, rotation = times_conjugate(rotation, back)) {
        phasor term = times_conjugate(steps[i], rotation);
        sum.re += term.re;
        sum.im += term.im;
    }
    shape->cycles += atan2f(sum.im, sum.re) * blocks / (2 * PYRT_PI);
    shape->sweep = chirp * blocks * blocks / (float)(2 * PYRT_PI);
    /* An exponential's centre of energy is (coth(slope) - 1 / slope) / 2; this inverts it to 5%. */
    float centre = pyrt_clampf(2 * (moment / energy + 1) / blocks - 1, -0.95f, 0.95f);
    shape->slope = centre * (3 - centre * centre) / (1 - centre * centre);
    return true;
}

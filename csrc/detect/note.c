#include "detect/note.h"
#include "kernels/channels.h"
#include "kernels/spectrum.h"
#include <math.h>
#include <string.h>

enum { MOST_PEAKS = 48, MOST_DIVISIONS = 16, FEWEST_SAMPLES = 32 };

static const float LOWEST_HZ = 23, HIGHEST_HZ = 2500;
static const float WEAKEST =
    0.002f;                      /* in power, of the strongest peak: the window's side lobes stay below it */
static const float RIVAL = 0.3f; /* likewise: a lower partial as strong as this is the note */
static const float IN_TUNE = 0.07f; /* of the fundamental: how far from a harmonic a partial may lie */
static const float WORTH =
    0.09f;                      /* of all the peaks' heights: what a lower fundamental must explain besides */
static const float LOBE = 1.5f; /* unpadded bins on each side, which hold a steady partial's power */
static const float STANDS_OUT = 30; /* in power, over the geometric mean about it; noise all but never does */
static const float DOMINANT = 0.75f; /* of the power: a partial with so much is a note even if it does not */
static const float GATHERED = 0.4f;  /* of the power, in the octave about a guess; pink noise has a tenth */
static const float GUESSED = 0.4f;   /* the most confidence in one */
static const float FEWEST_CYCLES = 1.2f, ENOUGH_CYCLES = 6;

typedef struct {
    float hz, height;
} peak;

/* A spectrum's peaks, by rising frequency. */
typedef struct {
    peak peaks[MOST_PEAKS];
    int count, bins;
    float hz_per_bin, lobe_hz, total;
} reading;

void pyrt_note_estimator_init(pyrt_note_estimator *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                              double sample_rate, int channels, int longest) {
    const int size = pyrt_next_pow2(2 * longest);
    *self = (pyrt_note_estimator){
        .kernels = kernels, .sample_rate = sample_rate, .channels = channels, .size = size};
    self->fft = pyrt_fft_create(arena, kernels, size);
    self->samples = PYRT_TAKE(arena, float, size);
    self->re = PYRT_TAKE(arena, float, size / 2 + 1);
    self->im = PYRT_TAKE(arena, float, size / 2 + 1);
    self->power = PYRT_TAKE(arena, float, size / 2 + 1);
    self->bins = PYRT_TAKE(arena, int, size / 2 + 1);
}

/* Nearly a Hann window. */
static float window_at(int i, int n) {
    const float u = (float)(2 * i + 1 - n) / (float)n, arch = 1 - u * u;
    return arch * arch * (1 - 0.4f * u * u);
}

/* Returns the number of points, or 0 if the run is constant. */
static int transform(pyrt_note_estimator *self, float *const *x, int from, int n) {
    const int size = pyrt_min(pyrt_next_pow2(4 * n), self->size);
    const float loudest = pyrt_channels_peak(self->kernels, x, self->channels, from, n);
    float varied = 0;
    if (!(loudest > 1e-30f))
        return 0;
    memset(self->samples + n, 0, (size_t)(size - n) * sizeof(float));
    for (int channel = 0; channel < self->channels; channel++) {
        const float *run = x[channel] + from;
        double sum = 0, weight = 0;
        for (int i = 0; i < n; i++) {
            sum += window_at(i, n) * run[i];
            weight += window_at(i, n);
        }
        const float mean = (float)(sum / weight);
        for (int i = 0; i < n; i++)
            self->samples[i] = (run[i] - mean) / loudest * window_at(i, n);
        varied += self->kernels->signal->energy(self->samples, n);
        pyrt_fft_forward(self->fft, size, self->samples, self->re, self->im);
        self->kernels->spectrum->power(self->re, self->im, self->power, size / 2 + 1, channel > 0);
    }
    return varied > 1e-10f * (float)n ? size : 0;
}

static void find_peaks(pyrt_note_estimator *self, reading *found) {
    const float *power = self->power;
    const int first = pyrt_max((int)(LOWEST_HZ / found->hz_per_bin), 1);
    const int last = pyrt_min((int)(HIGHEST_HZ / found->hz_per_bin), found->bins - 1);
    float floor = WEAKEST * self->kernels->signal->peak(power, last);
    int count;
    for (; (count = self->kernels->spectrum->peaks(power, first, last, floor, self->bins)) > MOST_PEAKS;)
        floor *= 2;
    for (int i = 0; i < count; i++) {
        const float *at = power + self->bins[i];
        const float before = logf(at[-1] / at[0] + 1e-20f), after = logf(at[1] / at[0] + 1e-20f);
        const float shift = pyrt_clampf((before - after) / (2 * (before + after)), -0.5f, 0.5f);
        found->peaks[i] = (peak){((float)self->bins[i] + shift) * found->hz_per_bin, sqrtf(at[0])};
    }
    found->count = count;
    self->kernels->spectrum->totals(power, found->bins, 1, &found->total);
}

/* The harmonic's number, or 0 if it is none. */
static int harmonic_of(peak partial, float hz) {
    const float order = partial.hz / hz, whole = roundf(order);
    return fabsf(order - whole) < IN_TUNE ? (int)whole : 0;
}

static peak main_partial(const reading *found) {
    float strongest = 0;
    for (int i = 0; i < found->count; i++)
        strongest = pyrt_maxf(strongest, found->peaks[i].height);
    const peak *lowest = found->peaks;
    while (lowest->height * lowest->height < RIVAL * strongest * strongest)
        lowest++;
    return *lowest;
}

/* Of which the main partial is a harmonic. A lower one finds harmonics by chance, so it must find more. */
static float fundamental_of(const reading *found, peak main) {
    float heights = 0, best = -1, hz = main.hz;
    for (int i = 0; i < found->count; i++)
        heights += found->peaks[i].height;
    for (int division = 1; division <= MOST_DIVISIONS; division++) {
        const float trial = main.hz / (float)division;
        if (division > 1 && trial < pyrt_maxf(LOWEST_HZ, 1.3f * found->lobe_hz))
            break;
        float explained = 0;
        int own = 0;
        for (int i = 0; i < found->count; i++) {
            const int harmonic = harmonic_of(found->peaks[i], trial);
            explained += harmonic ? found->peaks[i].height / heights : 0;
            own += harmonic % division != 0;
        }
        if (explained > best + WORTH && own >= pyrt_min(division - 1, 3)) {
            best = explained;
            hz = trial;
        }
    }
    return hz;
}

static float power_about(const pyrt_note_estimator *self, const reading *found, float hz, float reach,
                         int *next) {
    const int from = pyrt_max((int)((hz - reach) / found->hz_per_bin + 0.5f), *next);
    float sum = 0;
    *next = pyrt_clamp((int)((hz + reach) / found->hz_per_bin + 1.5f), from, found->bins);
    for (int bin = from; bin < *next; bin++)
        sum += self->power[bin];
    return sum;
}

/* Against the spectrum from half its frequency to half as much again, or over a few lobes. */
static bool stands_out(const pyrt_note_estimator *self, const reading *found, peak partial) {
    const float reach = pyrt_maxf(partial.hz / 2, 8 * found->lobe_hz);
    const int from = (int)(pyrt_maxf(partial.hz - reach, 0.7f * LOWEST_HZ) / found->hz_per_bin);
    const int to =
        pyrt_min((int)((partial.hz + pyrt_minf(reach, partial.hz)) / found->hz_per_bin) + 1, found->bins);
    float logs = 0;
    for (int bin = from; bin < to; bin++)
        logs += logf(self->power[bin] + 1e-30f);
    return 2 * logf(partial.height) > logf(STANDS_OUT) + logs / (float)(to - from);
}

pyrt_note pyrt_note_estimator_run(pyrt_note_estimator *self, float *const *x, int from, int to, bool guess) {
    const int n = to - from, size = n < FEWEST_SAMPLES ? 0 : transform(self, x, from, n);
    PYRT_ASSERT(2 * n <= self->size);
    if (!size)
        return (pyrt_note){0};
    const float seconds = (float)(n / self->sample_rate);
    reading found = {
        .bins = size / 2, .hz_per_bin = (float)(self->sample_rate / size), .lobe_hz = LOBE / seconds};
    find_peaks(self, &found);
    if (!found.count)
        return (pyrt_note){0};
    const peak main = main_partial(&found);
    const float rough = fundamental_of(&found, main);
    /* The harmonics refine it, by least squares. */
    double moment = 0, weight = 0;
    float power = 0;
    for (int i = 0, next = 0; i < found.count; i++) {
        const peak partial = found.peaks[i];
        const int harmonic = harmonic_of(partial, rough);
        moment += (double)partial.height * partial.height * harmonic * partial.hz;
        weight += (double)partial.height * partial.height * harmonic * harmonic;
        power += harmonic ? power_about(self, &found, partial.hz, found.lobe_hz, &next) : 0;
    }
    const float hz = (float)(moment / weight), share = power / found.total, cycles = hz * seconds;
    const float confidence = pyrt_minf(share, 1) * pyrt_minf(cycles / ENOUGH_CYCLES, 1);
    if (hz < LOWEST_HZ || cycles < FEWEST_CYCLES)
        return (pyrt_note){0};
    if (share > DOMINANT || (share > 0.1f && stands_out(self, &found, main)))
        return (pyrt_note){hz, confidence};
    if (guess && power_about(self, &found, 1.06f * main.hz, main.hz / 3, &(int){0}) > GATHERED * found.total)
        return (pyrt_note){main.hz, GUESSED * confidence};
    return (pyrt_note){0};
}

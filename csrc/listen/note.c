#include "listen/note.h"
#include "dsp/parabola.h"
#include "kernels/channels.h"
#include "kernels/spectrum.h"
#include "listen/tuning.h"
#include <math.h>
#include <string.h>

enum { MAX_PEAKS = 48, MAX_SUBHARMONIC = 16, MIN_SAMPLES = 32 };

typedef struct {
    float hz, height;
} peak;

/* A spectrum's peaks, by rising frequency. */
typedef struct {
    const float *power;
    peak peaks[MAX_PEAKS];
    int count, bins;
    float hz_per_bin, lobe_hz, total;
} peak_list;

void pyrt_note_estimator_init(pyrt_note_estimator *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                              double sample_rate, int channels, int longest) {
    const int size = pyrt_next_pow2(2 * longest);
    *self = (pyrt_note_estimator){
        .kernels = kernels, .sample_rate = sample_rate, .channels = channels, .size = size};
    self->fft = pyrt_fft_create(arena, kernels, size);
    self->window = PYRT_TAKE(arena, float, size / 2);
    self->samples = PYRT_TAKE(arena, float, size);
    self->re = PYRT_TAKE(arena, float, size / 2 + 1);
    self->im = PYRT_TAKE(arena, float, size / 2 + 1);
    self->power = PYRT_TAKE(arena, float, size / 2 + 1);
    self->bins = PYRT_TAKE(arena, int, size / 2 + 1);
}

/* Nearly a Hann window. */
static void make_window(float *window, int n) {
    for (int i = 0; i < n; i++) {
        const float u = (float)(2 * i + 1 - n) / (float)n, arch = 1 - u * u;
        window[i] = arch * arch * (1 - 0.4f * u * u);
    }
}

/* Returns false if the run is constant or too short. */
static bool transform(pyrt_note_estimator *self, float *const *x, int from, int n, int size) {
    PYRT_ASSERT(2 * n <= self->size);
    if (n < MIN_SAMPLES)
        return false;
    const float loudest = pyrt_channels_peak(self->kernels, x, self->channels, from, n);
    float ac_energy = 0;
    if (!(loudest > 1e-30f))
        return false;
    memset(self->samples + n, 0, (size_t)(size - n) * sizeof(float));
    make_window(self->window, n);
    for (int channel = 0; channel < self->channels; channel++) {
        const float *run = x[channel] + from;
        double sum = 0, weight = 0;
        for (int i = 0; i < n; i++) {
            sum += self->window[i] * run[i];
            weight += self->window[i];
        }
        const float mean = (float)(sum / weight);
        for (int i = 0; i < n; i++)
            self->samples[i] = (run[i] - mean) / loudest * self->window[i];
        ac_energy += self->kernels->signal->energy(self->samples, n);
        pyrt_fft_forward(self->fft, size, self->samples, self->re, self->im);
        self->kernels->spectrum->power(self->re, self->im, self->power, size / 2 + 1, channel > 0);
    }
    return ac_energy > 1e-10f * (float)n;
}

static void find_peaks(pyrt_note_estimator *self, peak_list *found) {
    const float *power = found->power;
    const int first = (int)(LOWEST_NOTE_HZ / found->hz_per_bin) + 1;
    const int last = pyrt_min((int)(HIGHEST_PARTIAL_HZ / found->hz_per_bin), found->bins - 1);
    float floor = MIN_PEAK_POWER_RATIO * self->kernels->signal->peak(power, last);
    int count;
    while ((count = self->kernels->spectrum->peaks(power, first, last, floor, self->bins)) > MAX_PEAKS)
        floor *= 2;
    for (int i = 0; i < count; i++) {
        const float *at = power + self->bins[i];
        const float before = logf(at[-1] / at[0] + 1e-20f), after = logf(at[1] / at[0] + 1e-20f);
        const float offset = pyrt_parabolic_peak(before, 0, after).offset;
        found->peaks[i] = (peak){((float)self->bins[i] + offset) * found->hz_per_bin, sqrtf(at[0])};
    }
    found->count = count;
    self->kernels->spectrum->totals(power, found->bins, 1, &found->total);
}

/* The harmonic's number, or 0 if it is none. */
static int harmonic_of(peak partial, float hz) {
    const float order = partial.hz / hz, whole = roundf(order);
    return fabsf(order - whole) < HARMONIC_TOLERANCE_RATIO ? (int)whole : 0;
}

static peak main_partial(const peak_list *found, float power_ratio) {
    float strongest = 0;
    for (int i = 0; i < found->count; i++)
        strongest = pyrt_maxf(strongest, found->peaks[i].height);
    const peak *lowest = found->peaks;
    while (lowest->height * lowest->height < power_ratio * strongest * strongest)
        lowest++;
    return *lowest;
}

/* The fundamental of which the main partial is a harmonic. A lower one matches peaks by chance, so it must
   explain more. */
static float fundamental_of(const peak_list *found, peak main) {
    float heights = 0, best = -1, hz = main.hz;
    for (int i = 0; i < found->count; i++)
        heights += found->peaks[i].height;
    for (int divisor = 1; divisor <= MAX_SUBHARMONIC; divisor++) {
        const float trial = main.hz / (float)divisor;
        if (divisor > 1 && trial < pyrt_maxf(LOWEST_NOTE_HZ, 1.3f * found->lobe_hz))
            break;
        float explained = 0;
        int new_harmonics = 0;
        for (int i = 0; i < found->count; i++) {
            const int harmonic = harmonic_of(found->peaks[i], trial);
            explained += harmonic ? found->peaks[i].height / heights : 0;
            new_harmonics += harmonic % divisor != 0;
        }
        if (explained > best + SUBHARMONIC_HEIGHT_SHARE && new_harmonics >= pyrt_min(divisor - 1, 3)) {
            best = explained;
            hz = trial;
        }
    }
    return hz;
}

static float power_around(const peak_list *found, float hz, float half_width, int *next) {
    const int from = pyrt_max((int)((hz - half_width) / found->hz_per_bin + 0.5f), *next);
    float sum = 0;
    *next = pyrt_clamp((int)((hz + half_width) / found->hz_per_bin + 1.5f), from, found->bins);
    for (int bin = from; bin < *next; bin++)
        sum += found->power[bin];
    return sum;
}

/* Compares a partial with the spectrum from 0.5 to 1.5 times its frequency, or over a few lobes. */
static bool is_prominent(const peak_list *found, peak partial) {
    const float half_width = pyrt_maxf(partial.hz / 2, 8 * found->lobe_hz);
    const int from = (int)(pyrt_maxf(partial.hz - half_width, 0.7f * LOWEST_NOTE_HZ) / found->hz_per_bin);
    const int to = pyrt_min((int)((partial.hz + pyrt_minf(half_width, partial.hz)) / found->hz_per_bin) + 1,
                            found->bins);
    float logs = 0;
    for (int bin = from; bin < to; bin++)
        logs += logf(found->power[bin] + 1e-30f);
    return 2 * logf(partial.height) > logf(PROMINENT_POWER_RATIO) + logs / (float)(to - from);
}

static pyrt_note note_of(pyrt_note_estimator *self, int size, float n, bool guess) {
    const float seconds = (float)(n / self->sample_rate);
    peak_list found = {.power = self->power,
                       .bins = size / 2,
                       .hz_per_bin = (float)(self->sample_rate / size),
                       .lobe_hz = MAIN_LOBE_BINS / seconds};
    find_peaks(self, &found);
    if (!found.count)
        return (pyrt_note){0};
    const peak main = main_partial(&found, guess ? LOWEST_MODE_POWER_RATIO : MAIN_PARTIAL_POWER_RATIO);
    const float rough = guess ? main.hz : fundamental_of(&found, main);
    /* The harmonics refine the fundamental, by least squares. */
    double moment = 0, weight = 0;
    float power = 0;
    for (int i = 0, next = 0; i < found.count; i++) {
        const peak partial = found.peaks[i];
        const int harmonic = harmonic_of(partial, rough);
        moment += (double)partial.height * partial.height * harmonic * partial.hz;
        weight += (double)partial.height * partial.height * harmonic * harmonic;
        power += harmonic ? power_around(&found, partial.hz, found.lobe_hz, &next) : 0;
    }
    const float hz = (float)(moment / weight), share = power / found.total, cycles = hz * seconds;
    const float confidence = pyrt_minf(share, 1) * pyrt_minf(cycles / CONFIDENT_NOTE_CYCLES, 1);
    if (hz >= LOWEST_NOTE_HZ && cycles >= MIN_NOTE_CYCLES &&
        (share > DOMINANT_POWER_SHARE || (share > 0.1f && is_prominent(&found, main))))
        return (pyrt_note){hz, confidence};
    return guess ? (pyrt_note){main.hz, confidence} : (pyrt_note){0};
}

pyrt_note pyrt_note_estimator_run(pyrt_note_estimator *self, float *const *x, int from, int to, bool guess) {
    const int n = to - from, size = pyrt_min(pyrt_next_pow2(4 * n), self->size);
    return transform(self, x, from, n, size) ? note_of(self, size, (float)n, guess) : (pyrt_note){0};
}

bool pyrt_note_estimator_transform(pyrt_note_estimator *self, float *const *x, int from, int to) {
    return transform(self, x, from, to - from, self->size);
}

pyrt_note pyrt_note_estimator_read(pyrt_note_estimator *self, float n, bool guess) {
    return note_of(self, self->size, n, guess);
}

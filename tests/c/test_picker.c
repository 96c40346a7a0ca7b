/* The peaks for partial tracking: their values, and their buffers at every edge. */
#include "fit/peaks/picker.h"
#include "support.h"
#include <float.h>

enum { RATE = 48000, MOST = 40 };
static const int WINDOWS[] = {64, 65, 127, 1023, 2731};

typedef struct {
    pyrt_peak *peaks;
    size_t count;
} found;

/* The first of `stride` channels, centred before, at, within and after each end. */
static found find_at_edges(int window, const float *x, size_t stride, int64_t n, int most) {
    const int64_t centres[] = {-window, -window / 2, -1, 0, 1, n / 2, n - 1, n, n + window / 2, n + window};
    int64_t *counts = test_memory(COUNT(centres), sizeof *counts), total = 0;
    found out = {test_memory((size_t)most * COUNT(centres), sizeof(pyrt_peak)), 0};
    pyrt_picker *picker = pyrt_picker_create(RATE, window, NULL);
    out.count = pyrt_picker_find(picker, x, stride, n, centres, COUNT(centres), 0, most, out.peaks, counts);
    pyrt_picker_destroy(picker);
    for (int i = 0; i < COUNT(centres); total += counts[i++])
        CHECK(counts[i] >= 0 && counts[i] <= most);
    CHECK((size_t)total == out.count && counts[0] == 0 && counts[COUNT(centres) - 1] == 0);
    for (size_t i = 0; i < out.count; i++) {
        const pyrt_peak p = out.peaks[i];
        CHECK(isfinite(p.freq + p.amp + p.phase + p.bandwidth) && p.freq >= 0 && p.amp > 0);
    }
    return out;
}

static bool same_peaks(found a, found b) {
    return a.count == b.count && !memcmp(a.peaks, b.peaks, a.count * sizeof(pyrt_peak));
}

static void a_cosine_is_measured_with_any_window(void) {
    enum { N = 1 << 17 };
    const int64_t centre = N / 2;
    float *x = floats(N);
    for (int i = 0; i < N; i++)
        x[i] = (float)(0.3 * cos(1 + 2 * PYRT_PI * 9876.5 * (double)(i - centre) / RATE));
    for (int i = 0; i <= COUNT(WINDOWS); i++) {
        const int window = i < COUNT(WINDOWS) ? WINDOWS[i] : N;
        name_case("window %d", window);
        pyrt_picker *picker = pyrt_picker_create(RATE, window, NULL);
        pyrt_peak peaks[MOST];
        int64_t count;
        if (CHECK(pyrt_picker_find(picker, x, 1, N, &centre, 1, 1e-3f, MOST, peaks, &count) == 1)) {
            CHECK_BELOW(fabs(peaks->freq - 9876.5) * window / RATE, 0.01);
            CHECK_BELOW(fabs(peaks->amp - 0.3), 0.001);
            CHECK_BELOW(fabs(peaks->phase - 1.0), 0.01);
            CHECK_BELOW(peaks->bandwidth, 0.165);
        }
        pyrt_picker_destroy(picker);
    }
}

static void short_sounds_and_full_frames_stay_in_their_buffers(void) {
    for (int i = 0; i < COUNT(WINDOWS); i++) {
        const int window = WINDOWS[i];
        const int lengths[] = {0, 1, 2, window - 1, window, window + 1};
        for (int j = 0; j < COUNT(lengths); j++) {
            const int n = lengths[j];
            name_case("window %d, %d samples", window, n);
            float *x = noise(n + !n), *wide = floats(n ? 3 * n - 2 : 1);
            for (int k = 0; k < n; k++)
                wide[3 * k] = x[k];
            CHECK(same_peaks(find_at_edges(window, x, 1, n, MOST), find_at_edges(window, wide, 3, n, MOST)));
            CHECK(find_at_edges(window, x, 1, n, 1).count > 0 || n < 3);
        }
    }
}

static void nan_and_infinity_count_as_silence(void) {
    enum { N = 4000 };
    float *bad = music(RATE, 1, N), *zeroed = copy_of(bad, N);
    spoil(bad, zeroed, N);
    for (int i = 0; i < COUNT(WINDOWS); i++)
        CHECK(same_peaks(find_at_edges(WINDOWS[i], bad, 1, N, MOST),
                         find_at_edges(WINDOWS[i], zeroed, 1, N, MOST)));
}

static void huge_and_tiny_samples_give_finite_peaks(void) {
    enum { N = 3000 };
    const float gains[] = {FLT_MAX, 1e19f, 1e6f, 1e-12f, 1e-17f, 1e-18f, 1e-19f, FLT_MIN, FLT_TRUE_MIN, 0};
    const float *hiss = noise(N);
    float *x = floats(N);
    for (int g = 0; g < COUNT(gains); g++)
        for (int shape = 0; shape < 4; shape++) { /* noise, a constant, half the rate, and a click */
            for (int i = 0; i < N; i++)
                x[i] = gains[g] * (float[]){hiss[i], 1, i % 2 ? 1.f : -1.f, i == N / 2}[shape];
            for (int i = 0; i < COUNT(WINDOWS); i++) {
                name_case("gain %g, shape %d, window %d", (double)gains[g], shape, WINDOWS[i]);
                CHECK(find_at_edges(WINDOWS[i], x, 1, N, MOST).count == 0 || gains[g] > FLT_MIN);
            }
        }
}

static void wrong_settings_are_refused(void) {
    CHECK(!pyrt_picker_create(RATE, 63, NULL) && !pyrt_picker_create(RATE, (1 << 17) + 1, NULL));
    CHECK(!pyrt_picker_create(NAN, 1024, NULL) && !pyrt_picker_create(0, 1024, NULL));
    pyrt_picker_destroy(NULL);
}

int main(void) {
    RUN_ON_EACH_SET(a_cosine_is_measured_with_any_window);
    RUN_ON_EACH_SET(short_sounds_and_full_frames_stay_in_their_buffers);
    RUN(nan_and_infinity_count_as_silence);
    RUN_ON_EACH_SET(huge_and_tiny_samples_give_finite_peaks);
    RUN(wrong_settings_are_refused);
    return exit_status();
}

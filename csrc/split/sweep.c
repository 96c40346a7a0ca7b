#include "split/sweep.h"
#include "listen/onsets.h"
#include "split/tuning.h"
#include <math.h>

enum { MAX_EXTREMA = 128 };

typedef struct {
    int at;
    float value;
} extremum;

static int moving_average(float *x, int n, int width) {
    double sum = 0;
    for (int i = 0; i < width - 1; i++)
        sum += x[i];
    for (int i = 0; i + width <= n; i++) {
        const double first = x[i], last = x[i + width - 1];
        x[i] = (float)(sum + last);
        sum += last - first;
    }
    return n - width + 1;
}

static int find_extrema(const float *x, int n, extremum found[MAX_EXTREMA]) {
    float peak = 0, direction = 0;
    for (int i = 0; i < n; i++)
        peak = pyrt_maxf(peak, fabsf(x[i]));
    const float swing = MIN_SWING_RATIO * peak;
    int count = 0;
    extremum best = {0, x[0]};
    for (int i = 1; i < n && count < MAX_EXTREMA; i++) {
        const float moved = x[i] - best.value;
        if (direction * moved > 0) {
            best = (extremum){i, x[i]};
        } else if (fabsf(moved) > swing) {
            if (direction != 0)
                found[count++] = best;
            direction = moved > 0 ? 1 : -1;
            best = (extremum){i, x[i]};
        }
    }
    return count;
}

/* Whether the half cycle that ends at this extremum leads smoothly into the next. */
static bool continues_sweep(const extremum *middle) {
    const float first = (float)(middle->at - middle[-1].at), second = (float)(middle[1].at - middle->at);
    return second > MIN_LENGTH_RATIO * first && second < MAX_LENGTH_RATIO * first &&
           fabsf(middle[1].value - middle->value) >
               MIN_HEIGHT_RATIO * fabsf(middle->value - middle[-1].value);
}

double pyrt_sweep_start_hz(float *x, int n, double sample_rate) {
    const int width = pyrt_max((int)(sample_rate / SWEEP_LOWPASS_HZ + 0.5), 1);
    extremum extrema[MAX_EXTREMA];
    const int count =
        n > 4 * width ? find_extrema(x, moving_average(x, moving_average(x, n, width), width), extrema) : 0;
    /* Walk back from the end of the attack, where the body is sure to be the loudest. */
    int last = 0;
    while (last < count - 1 && extrema[last].at < sample_rate * PYRT_ATTACK_SECONDS)
        last++;
    if (last < MIN_FAST_HALF_CYCLES || extrema[last].at < sample_rate * PYRT_ATTACK_SECONDS / 2)
        return 0;
    int first = last - 1, fast = 0;
    while (first > 0 && continues_sweep(extrema + first))
        first--;
    for (int i = first; i < last; i++)
        fast += 2 * FAST_SWEEP_HZ * (extrema[i + 1].at - extrema[i].at) < sample_rate;
    if (fast < MIN_FAST_HALF_CYCLES)
        return 0;
    const double start_hz = sample_rate * MIN_FAST_HALF_CYCLES /
                            (2 * (extrema[first + MIN_FAST_HALF_CYCLES].at - extrema[first].at));
    const double end_hz = sample_rate / (2 * (extrema[last].at - extrema[last - 1].at));
    /* A ringing knock keeps its pitch, or loses its height. */
    const float height = fabsf(extrema[last].value - extrema[last - 1].value) /
                         fabsf(extrema[first + 1].value - extrema[first].value);
    const bool falls =
        end_hz < SWEEP_END_HZ || (last - first > 8 && end_hz < 2 * SWEEP_END_HZ && start_hz > 1.15f * end_hz);
    return falls && height > MIN_SWEEP_HEIGHT_RATIO ? start_hz : 0;
}

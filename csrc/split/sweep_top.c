#include "split/sweep_top.h"
#include "detect/onsets.h"
#include <math.h>

enum { MOST_EXTREMA = 128, FEWEST_FAST = 3 };

static const double SMOOTHING_HZ = 9000; /* the first zero of the moving average */
static const double FAST_HZ = 350;
static const float SWING = 0.2f;         /* of the peak: a smaller swing is not a half cycle */
static const float LEAST_GROWTH = 0.75f; /* of a half cycle over the last, in length, */
static const float MOST_GROWTH = 2;
static const float LEAST_HEIGHT = 0.7f; /* and in height */
static const float KEPT_HEIGHT = 0.6f;  /* over the whole sweep */
static const double ARRIVED_HZ = 1000;  /* a body is below this by the end of the attack */

typedef struct {
    int at;
    float value;
} extremum;

static int smooth(float *x, int n, int width) {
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

static int find_extrema(const float *x, int n, extremum found[MOST_EXTREMA]) {
    float peak = 0, direction = 0;
    for (int i = 0; i < n; i++)
        peak = pyrt_maxf(peak, fabsf(x[i]));
    const float swing = SWING * peak;
    int count = 0;
    extremum best = {0, x[0]};
    for (int i = 1; i < n && count < MOST_EXTREMA; i++) {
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
static bool leads_on(const extremum *middle) {
    const float first = (float)(middle->at - middle[-1].at), second = (float)(middle[1].at - middle->at);
    return second > LEAST_GROWTH * first && second < MOST_GROWTH * first &&
           fabsf(middle[1].value - middle->value) > LEAST_HEIGHT * fabsf(middle->value - middle[-1].value);
}

double pyrt_sweep_top(float *x, int n, double sample_rate) {
    const int width = pyrt_max((int)(sample_rate / SMOOTHING_HZ + 0.5), 1);
    extremum extrema[MOST_EXTREMA];
    const int count = n > 4 * width ? find_extrema(x, smooth(x, smooth(x, n, width), width), extrema) : 0;
    /* Walk back from the end of the attack, where the body is sure to be the loudest. */
    int last = 0;
    while (last < count - 1 && extrema[last].at < sample_rate * PYRT_ATTACK_SECONDS)
        last++;
    if (last < FEWEST_FAST || extrema[last].at < sample_rate * PYRT_ATTACK_SECONDS / 2)
        return 0;
    int first = last - 1, fast = 0;
    while (first > 0 && leads_on(extrema + first))
        first--;
    for (int i = first; i < last; i++)
        fast += 2 * FAST_HZ * (extrema[i + 1].at - extrema[i].at) < sample_rate;
    if (fast < FEWEST_FAST)
        return 0;
    const double top =
        sample_rate * FEWEST_FAST / (2 * (extrema[first + FEWEST_FAST].at - extrema[first].at));
    const double arrived = sample_rate / (2 * (extrema[last].at - extrema[last - 1].at));
    /* A ringing knock keeps its pitch, or loses its height. */
    const float height = fabsf(extrema[last].value - extrema[last - 1].value) /
                         fabsf(extrema[first + 1].value - extrema[first].value);
    return (arrived < ARRIVED_HZ ||
            (last - first > 8 && arrived < 2 * ARRIVED_HZ && top > 1.15f * arrived)) &&
                   height > KEPT_HEIGHT
               ? top
               : 0;
}

#include "sidechain/fundamental.h"
#include "sidechain/bleed.h"
#include "sidechain/tuning.h"

enum { ITERATIONS = 2 };

typedef struct {
    double hz, level, phase, centre, share;
} reading;

/* What the window for `hz` holds. Its frequency is the phase gained since a sample earlier. */
static reading demodulate(const pyrt_low_end *low_end, int64_t last, double hz) {
    const double rate = pyrt_low_end_rate(low_end), step = 2 * PYRT_PI * hz / rate,
                 length = WINDOW_PERIODS * rate / hz;
    const int count = (int)length;
    const float *x = pyrt_low_end_at(low_end, last - count - 1) + count + 1;
    const double step_re = cos(step), step_im = sin(step), twice_cosine = 2 * cos(2 * PYRT_PI / length);
    double turn_re = 1, turn_im = 0, cosine = twice_cosine / 2, last_cosine = 1;
    double re = 0, im = 0, earlier_re = 0, earlier_im = 0, power = 0;
    for (int back = 0; back < count; back++) {
        const double next_re = turn_re * step_re - turn_im * step_im,
                     next_cosine = twice_cosine * cosine - last_cosine;
        turn_im = turn_re * step_im + turn_im * step_re;
        turn_re = next_re;
        const double weight = (1 - cosine) / length, wave_re = weight * turn_re, wave_im = weight * turn_im;
        last_cosine = cosine;
        cosine = next_cosine;
        re += x[-back] * wave_re;
        im += x[-back] * wave_im;
        earlier_re += x[-back - 1] * wave_re;
        earlier_im += x[-back - 1] * wave_im;
        power += weight * x[-back] * x[-back];
    }
    const double gained = atan2(im * earlier_re - re * earlier_im, re * earlier_re + im * earlier_im);
    const double level = 2 * sqrt(re * re + im * im);
    return (reading){.hz = fabs(gained) * rate / (2 * PYRT_PI),
                     .level = level,
                     .phase = atan2(im, re) / (2 * PYRT_PI) - WINDOW_PERIODS / 2.0,
                     .centre = ((double)last + 1 - length / 2) / rate,
                     .share = level * level / (2 * power + 1e-60)};
}

static void follow_hits(pyrt_fundamental *self, const pyrt_listener *listener, int64_t until) {
    const pyrt_onset *hit = pyrt_onsets_at(pyrt_listener_onsets(listener), until);
    self->bleed = pyrt_is_bleed(listener, until);
    if (self->bleed || !hit->new_sound || hit->time == self->hit)
        return;
    self->noteless = self->measured && !self->held;
    self->measured = self->held = false;
    self->hit = hit->time;
}

void pyrt_fundamental_follow(pyrt_fundamental *self, const pyrt_low_end *low_end, int64_t until,
                             const pyrt_listener *listener, double ratio) {
    follow_hits(self, listener, until);
    const pyrt_periodicity pitch = pyrt_listener_pitch(listener, until).periodicity;
    const int64_t last = pyrt_low_end_last(low_end, pyrt_low_end_index(low_end, until));
    reading found = {.hz = pitch.hz * ratio};
    for (int round = 0; round < ITERATIONS && pitch.correlation > MIN_PITCH_CORRELATION; round++)
        found = demodulate(low_end, last, fmin(fmax(found.hz, MIN_FUNDAMENTAL_HZ), MAX_FUNDAMENTAL_HZ));
    if (!(found.share > MIN_POWER_SHARE && found.hz > MIN_FUNDAMENTAL_HZ && found.hz < MAX_FUNDAMENTAL_HZ)) {
        self->hz = self->slope = self->trend = self->steady = 0;
        return;
    }
    const double seconds = found.centre - self->time;
    if (fabs(found.hz - self->hz) > MAX_RELATIVE_STEP * found.hz) {
        self->slope = self->trend = self->steady = 0;
    } else if (seconds > 0) {
        const double share = 1 / (seconds + SLOPE_SMOOTHING_SECONDS);
        self->slope += (found.hz - self->hz - self->slope * seconds) * share;
        self->trend += (log(found.level / self->level) - self->trend * seconds) * share;
        self->steady = fabs(self->slope) < STEADY_NEPERS_PER_SECOND * found.hz ? self->steady + seconds : 0;
        const double held = fmin(self->steady - SETTLING_SECONDS, SETTLED_MEAN_SECONDS);
        self->held |= held == SETTLED_MEAN_SECONDS && !self->bleed;
        if (held > 0)
            self->settled_hz += (found.hz - self->settled_hz) * fmin(seconds / held, 1);
    }
    self->measured = true;
    self->hz = found.hz;
    self->level = found.level;
    self->phase = found.phase;
    self->time = found.centre;
}

#include "split/voicing.h"
#include <math.h>

static const float MEMORY_SECONDS = 0.2f; /* of the evidence, while the level holds */
static const float GONE = 30;             /* a sound this much softer is another sound */
static const float DEVIATIONS = 3;        /* by which repetition must beat chance */
static const float NOISE_SECONDS = 0.2f;  /* in which the steady noise follows an unpitched band */
static const float NOISE_CREEP = 2;       /* nepers a second that it may rise under a pitched one, */
static const float NOISE_SEED = 1e-4f;    /* from no less than this of what it could be */
static const float NOISE_SLACK = 1.5f;    /* how far it may lag behind a note that dies away */
static const float NOISE_BIAS = 1.2f;     /* the least of several measures is too low */
static const float TO_TONE = 2.5f;        /* how much faster a band turns to tone than to noise */
static const float QUICK_SECONDS = 0.05f, SLOW_SECONDS = 0.5f;

static const pyrt_knee REPEATING = {0, 0.15f}, PULSING = {0.05f, 0.3f},
                       FITTED = {0.1f, 0.4f};   /* shares of a band */
static const pyrt_knee PRESENT = {0.6f, 0.95f}; /* of the time */
static const pyrt_knee CHANGED = {6, 12};       /* decibels from one look to the next */
static const pyrt_knee ARRIVED = {10, 100};     /* times the power */

static const float QUIET = 1e-30f;

static void approach(float *value, float target, float share) { *value += share * (target - *value); }

static float step_of(const pyrt_band_observation *now, float seconds) {
    return 1 - expf(-now->seconds / seconds);
}

/* How much this look counts against all the earlier ones. */
static float weigh(pyrt_voicing *belief, const pyrt_band_observation *now) {
    const float step = step_of(now, MEMORY_SECONDS), power = now->evidence.power;
    /* A low note's treble may skip one look, so it takes two to show that the sound has gone. */
    const float ceiling = GONE * pyrt_maxf(power, belief->last_power) + QUIET;
    const float kept = ceiling / pyrt_maxf(belief->power, ceiling);
    const float old = (1 - step) * pyrt_minf(belief->power, power) * kept * kept;
    belief->power *= kept;
    approach(&belief->power, power, step);
    return step * power / (step * power + old + QUIET);
}

static void judge(pyrt_voicing *belief, const pyrt_band_observation *now, float weight) {
    const float fitted = 1 - now->residual / now->whole;
    approach(&belief->repeating, now->trust * now->evidence.repeating, weight);
    /* Over a dull note that holds its period, pulses which do not repeat are crackle. */
    approach(&belief->pulsing,
             now->trust * pyrt_maxf(1 - now->sureness, now->brightness) * now->evidence.pulsing, weight);
    approach(&belief->fitted, fitted, weight);
    approach(&belief->present, fitted > 0.02f, weight);
    belief->doubt = (1 - weight) * (1 - weight) * belief->doubt + weight * weight * now->evidence.doubt;
    const float repeats =
        pyrt_soft_threshold(REPEATING, belief->repeating - DEVIATIONS * sqrtf(belief->doubt));
    const float pulses = pyrt_soft_threshold(PULSING, belief->pulsing);
    belief->pitched = pyrt_maxf(pyrt_maxf(repeats, pulses), pyrt_soft_threshold(FITTED, belief->fitted));
}

/* Under a pitched sound, the evidence only says how much noise there can be at most. */
static void follow_noise(pyrt_voicing *belief, const pyrt_band_observation *now) {
    const float most = pyrt_minf(now->residual, now->whole * now->evidence.most_noise) + QUIET;
    const float step = step_of(now, NOISE_SECONDS), unpitched = 1 - belief->pitched;
    if (most < belief->noise) {
        belief->noise *= powf(most / belief->noise, step);
    } else {
        belief->noise =
            pyrt_clampf(belief->noise * expf(now->seconds * NOISE_CREEP), NOISE_SEED * most, most);
        approach(&belief->noise, most, step * unpitched * unpitched);
    }
    belief->noise =
        pyrt_minf(belief->noise,
                  NOISE_SLACK * now->whole * pyrt_maxf(now->evidence.most_noise, 1 - belief->clean) + QUIET);
}

/* A burst both spoils the repetition and adds to the level, while the bass goes on as before. */
static void follow_bursts(pyrt_voicing *belief, const pyrt_band_observation *now) {
    const float clean = 1 - now->evidence.most_noise, power = now->evidence.power;
    const float spoilt = 1 - clean - 2 * (1 - belief->clean),
                added = 1 - belief->steady_power / (power + QUIET);
    belief->burst = now->sureness * pyrt_maxf(pyrt_minf(spoilt, added), 0);
    approach(&belief->clean, clean, step_of(now, clean > belief->clean ? QUICK_SECONDS : SLOW_SECONDS));
    approach(&belief->steady_power, (1 - belief->burst) * power, step_of(now, QUICK_SECONDS));
}

void pyrt_voicing_update(pyrt_voicing *belief, const pyrt_band_observation *now) {
    const float weight = weigh(belief, now);
    judge(belief, now, weight);
    follow_noise(belief, now);
    follow_bursts(belief, now);
    const float steady = pyrt_minf(NOISE_BIAS * belief->noise / now->whole, 1);
    /* Atoms that are there in every frame are a partial, however much noise is beside it. */
    const float lasting = pyrt_soft_threshold(PRESENT, belief->present) * (1 - now->residual / now->whole);
    const float wanted = pyrt_minf(1 - belief->pitched * (1 - steady), 1 - lasting);
    /* The share moves slowly, unless a change of level hides the move. */
    const float change = 10 * fabsf(log10f((now->evidence.power + QUIET) / (belief->last_power + QUIET)));
    const float pace = 1 - powf(1 - weight, wanted < belief->noise_share ? TO_TONE : 1);
    /* The evidence is too coarse to show that a partial has swept in from the next band. */
    const float arrival = wanted < belief->noise_share
                              ? pyrt_soft_threshold(ARRIVED, now->whole / (belief->last_whole + QUIET))
                              : 0;
    approach(&belief->noise_share, wanted,
             pyrt_maxf(pyrt_maxf(pace, arrival), pyrt_soft_threshold(CHANGED, change)));
    belief->last_whole = now->whole;
    belief->last_power = now->evidence.power;
}

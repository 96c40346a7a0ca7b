#include "pitch/transposer.h"
#include <math.h>
#include <string.h>

static const double SETTLING_SECONDS =
    0.0035; /* from a hit's fade to where a head may come in without its click */
static const double TOP_SECONDS = 0.1, UNHEARD_SECONDS = 0.03;
static const float AUDIBLE_HZ = 20000;
static const float TOP_ROOM = 1.3f; /* the bands that the tone's top comes from are coarse */
static const float LOCKED = 0.995f; /* any less coherent, and the heads would take over with a tick */
static const float FURTHEST = 0.7f; /* of the reach: heads that have found no period get no further */

void pyrt_transposer_init(pyrt_transposer *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                          double sample_rate, int channels) {
    const int reach = pyrt_vocoder_half_window(sample_rate);
    *self = (pyrt_transposer){
        .kernels = kernels, .sample_rate = sample_rate, .reach = reach, .sound.channels = channels};
    pyrt_period_tracker_init(&self->tracker, arena, kernels, sample_rate, channels, reach);
    pyrt_splicer_init(&self->heads, arena, kernels, sample_rate, channels, reach);
    pyrt_vocoder_init(&self->shifter, arena, kernels, sample_rate, channels);
    pyrt_extrapolator_init(&self->context, arena, kernels, sample_rate, channels, reach);
    pyrt_selector_init(&self->choice, kernels, sample_rate);
    pyrt_limiter_init(&self->guard, arena, kernels, sample_rate, 2 * reach);
    const int room = reach + pyrt_splicer_margin(&self->heads);
    for (int channel = 0; channel < channels; channel++)
        self->sound.samples[channel] = pyrt_history_take(arena, room, room);
}

void pyrt_transposer_reset(pyrt_transposer *self) {
    self->forgotten = self->onset = INT64_MIN / 2;
    self->fresh = true;
    self->by_heads = false;
}

static void meet_onset(pyrt_transposer *self, const pyrt_source_mix *material, const pyrt_segment *segment) {
    const pyrt_stems hit = pyrt_stems_at(material->stems, material->stems->time + segment->from);
    self->onset = hit.time;
    pyrt_selector_meet_hit(&self->choice);
    const int ahead = material->end - segment->from;
    const int lag = self->by_heads ? (int)pyrt_splicer_lag(&self->heads) : 0;
    if (material->restart || pyrt_extrapolator_is_new(&self->context, hit.input, ahead) ||
        (lag && pyrt_extrapolator_has_stopped(&self->context, hit.input, ahead, lag))) {
        self->forgotten = hit.time;
        self->fresh = true;
    }
}

static int index_of(const pyrt_transposer *self, int64_t time) {
    return time > self->sound.centre - self->reach ? (int)(time - self->sound.centre) : -self->reach;
}

static float top_of(const pyrt_transposer *self, const pyrt_stems *stems, const pyrt_segment *segment) {
    const float top = TOP_ROOM * stems->tone_top[pyrt_min((int)segment->after_source, stems->tone_known) - 1];
    if (self->fresh || !self->sound.rich || !top)
        return top;
    /* A band that stopped moving in mid-note would jump to another phase, so the top falls slowly. */
    const double seconds = (segment->next - segment->from) / self->sample_rate;
    return pyrt_maxf(top, self->sound.top_hz * (float)exp(-seconds / TOP_SECONDS));
}

static void listen(pyrt_transposer *self, const pyrt_source_mix *material, const pyrt_segment *segment) {
    pyrt_sound *sound = &self->sound;
    sound->centre = material->stems->time;
    sound->start = index_of(self, self->forgotten);
    sound->end = pyrt_clamp(material->end, sound->start, self->reach);
    sound->settled = index_of(self, self->onset + (int64_t)(SETTLING_SECONDS * self->sample_rate));
    sound->ends = material->ends;
    sound->dies = material->dies;
    sound->top_hz = top_of(self, material->stems, segment);
    /* A kick's click stays as it was. A rich note's first edge would overshoot if its harmonics left it. */
    if (self->fresh) {
        pyrt_source_mix_gather(material, self->kernels, true, self->reach, sound);
        sound->rich = pyrt_selector_is_rich(&self->choice, &self->tracker, sound);
    }
    /* The split has to hear some of a note before it will call its treble tone. */
    if (sound->rich && sound->top_hz && -sound->start < UNHEARD_SECONDS * self->sample_rate &&
        sound->settled < 0 && !pyrt_sound_lacks_lookahead(sound, self->sample_rate))
        sound->top_hz = pyrt_maxf(sound->top_hz, AUDIBLE_HZ);
    self->pluck = sound->rich && self->onset == self->forgotten;
    pyrt_source_mix_gather(material, self->kernels, self->pluck, self->reach, sound);
}

static bool moves_all(const pyrt_transposer *self, const pyrt_segment *segment) {
    return segment->below_hz >= fmin(self->sound.top_hz, pyrt_param_describe(PYRT_PITCH_BELOW_HZ)->maximum);
}

/* Only the shifter can leave some partials where they are, or bring them back there. */
static bool heads_can(const pyrt_transposer *self, const pyrt_segment *segment) {
    return segment->ratio == 1 ? segment->stretch : moves_all(self, segment);
}

static void start_heads(pyrt_transposer *self, const pyrt_segment *segment, double ahead) {
    pyrt_splicer_start(&self->heads, &self->sound, segment, ahead);
    pyrt_selector_reset(&self->choice);
    self->by_heads = self->sound.rich = true;
}

static void start_afresh(pyrt_transposer *self, const pyrt_segment *segment) {
    pyrt_vocoder_reset(&self->shifter);
    pyrt_extrapolator_reset(&self->context);
    pyrt_selector_reset(&self->choice);
    pyrt_limiter_reset(&self->guard);
    self->fresh = self->by_heads = false;
    if (self->sound.rich && heads_can(self, segment))
        start_heads(self, segment, 0);
}

/* Returns whether the shifter has just taken over from the heads. */
static bool choose(pyrt_transposer *self, const pyrt_segment *segment) {
    if (self->fresh)
        start_afresh(self, segment);
    else if (!self->by_heads && self->lock.coherence > LOCKED && heads_can(self, segment) && !segment->onset)
        start_heads(self, segment, self->lock.ahead);
    if (!self->by_heads)
        return false;
    const pyrt_lag lag = pyrt_splicer_listen(&self->heads, &self->tracker, &self->sound, segment);
    const pyrt_tap_pair heads = pyrt_splicer_offsets(&self->heads, &self->sound, segment);
    if (heads_can(self, segment) && fmax(heads.lead, -heads.trail) < FURTHEST * self->reach &&
        pyrt_selector_keeps_heads(&self->choice, &self->sound, lag, segment->next - segment->from))
        return false;
    pyrt_vocoder_take_over(&self->shifter, heads.lead, heads.trail, heads.weight);
    pyrt_extrapolator_reset(&self->context);
    pyrt_selector_reset(&self->choice);
    self->by_heads = false;
    return true;
}

static void play_partials(pyrt_transposer *self, const pyrt_segment *segment, bool onset, float *const *out) {
    const pyrt_sound *sound = &self->sound;
    pyrt_extrapolator_complete(&self->context, sound->samples, sound->start, sound->end,
                               !segment->young && !segment->stretch);
    pyrt_vocoder_listen(&self->shifter, pyrt_extrapolator_sound(&self->context), sound, segment, onset);
    const double period =
        heads_can(self, segment)
            ? pyrt_selector_period(&self->choice, &self->tracker, sound, segment->next - segment->from)
            : 0;
    self->lock = pyrt_vocoder_play(&self->shifter, segment, period, out);
    if (period) {
        const double drift = segment->ratio * (segment->before + segment->after) - segment->before_source -
                             segment->after_source;
        self->lock.ahead = remainder(self->lock.ahead + drift, period);
    }
}

static void add(float *const *to, float *const *x, float gain, int channels, const pyrt_segment *segment) {
    for (int channel = 0; channel < channels; channel++) {
        const float *from = x[channel] + segment->from;
        float *restrict sum = to[channel];
        for (int i = 0, n = segment->to - segment->from; i < n; i++)
            sum[i] += gain * from[i];
    }
}

/* Both ways give a change, or in a stretch the moved sound. The guard has to hear what that will make. */
static void guard(pyrt_transposer *self, const pyrt_source_mix *material, const pyrt_segment *segment,
                  float *const *out) {
    const pyrt_sound *sound = &self->sound;
    const int channels = sound->channels;
    if (segment->stretch) {
        if (segment->whole)
            add(out, self->by_heads ? sound->samples : pyrt_extrapolator_sound(&self->context), 1, channels,
                segment);
        pyrt_limiter_limit(&self->guard, sound, segment, moves_all(self, segment), out);
        pyrt_limiter_cut(&self->guard, sound, sound->samples, segment, out);
        return;
    }
    float *const *input = material->stems->input;
    add(out, sound->samples, 1, channels, segment);
    pyrt_limiter_limit(&self->guard, sound, segment, moves_all(self, segment), out);
    add(out, sound->samples, -1, channels, segment);
    add(out, input, 1, channels, segment);
    pyrt_limiter_cut(&self->guard, sound, input, segment, out);
    add(out, input, -1, channels, segment);
}

void pyrt_transposer_process(pyrt_transposer *self, const pyrt_source_mix *material,
                             const pyrt_segment *segment, float *const *out) {
    if (material->stems->silent && !segment->stretch) {
        pyrt_transposer_reset(self);
        for (int channel = 0; channel < self->sound.channels; channel++)
            memset(out[channel], 0, (size_t)(segment->to - segment->from) * sizeof(float));
        return;
    }
    if (segment->onset)
        meet_onset(self, material, segment);
    listen(self, material, segment);
    const bool taken_over = choose(self, segment);
    if (self->by_heads)
        pyrt_splicer_play(&self->heads, &self->sound, segment, out);
    else
        play_partials(self, segment, segment->onset && !taken_over, out);
    guard(self, material, segment, out);
}

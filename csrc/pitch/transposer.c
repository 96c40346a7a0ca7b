#include "pitch/transposer.h"
#include "pitch/tuning.h"
#include <math.h>
#include <string.h>

void pyrt_transposer_init(pyrt_transposer *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                          double sample_rate, int channels) {
    const int half_window = pyrt_vocoder_half_window(sample_rate);
    *self = (pyrt_transposer){.kernels = kernels,
                              .sample_rate = sample_rate,
                              .half_window = half_window,
                              .sound.channels = channels};
    pyrt_period_tracker_init(&self->tracker, arena, kernels, sample_rate, channels, half_window);
    pyrt_splicer_init(&self->splicer, arena, kernels, sample_rate, channels, half_window);
    pyrt_vocoder_init(&self->vocoder, arena, kernels, sample_rate, channels);
    pyrt_extrapolator_init(&self->extrapolator, arena, kernels, sample_rate, half_window);
    pyrt_selector_init(&self->selector, kernels, sample_rate);
    pyrt_limiter_init(&self->limiter, arena, kernels, sample_rate, 2 * half_window);
    pyrt_click_init(&self->click, arena, kernels, sample_rate, channels);
    pyrt_declicker_init(&self->declicker, arena, kernels, sample_rate, channels);
    self->margin = pyrt_max(pyrt_splicer_margin(&self->splicer), self->click.half_taps);
    for (int channel = 0; channel < channels; channel++)
        self->sound.samples[channel] = pyrt_history_take(arena, 2 * half_window, half_window + self->margin);
}

void pyrt_transposer_reset(pyrt_transposer *self) {
    self->sound_start = self->onset = INT64_MIN / 2;
    self->fresh = true;
    self->splicing = false;
    pyrt_declicker_reset(&self->declicker);
}

/* A note takes over from the last. Any other hit lies on top of what was sounding, unless it masks that. */
static bool starts_sound(const pyrt_onset *onset) {
    return onset->articulation == PYRT_ONSET_RESTART ||
           (onset->kind == PYRT_KIND_NOTE && !onset->supersedes) || onset->rise > NEW_SOUND_LEVEL_RATIO;
}

static void handle_onset(pyrt_transposer *self, const pyrt_source_mix *mix, const pyrt_shift_step *segment) {
    self->onset = mix->stems->time + segment->from;
    pyrt_selector_onset(&self->selector);
    if (starts_sound(mix->onset)) {
        self->sound_start = self->onset;
        self->fresh = true;
    }
}

static int index_of(const pyrt_transposer *self, int64_t time) {
    return time > self->sound.centre - self->half_window ? (int)(time - self->sound.centre)
                                                         : -self->half_window;
}

static float cutoff_of(const pyrt_transposer *self, const pyrt_stems *stems, const pyrt_shift_step *segment) {
    const float cutoff = CUTOFF_MARGIN_RATIO *
                         stems->tone_cutoff_hz[pyrt_min((int)segment->after_source, stems->tone_known) - 1];
    if (self->fresh || !self->sound.harmonic || !cutoff)
        return cutoff;
    /* A band whose shift ended in mid-note would jump to another phase, so the cutoff falls slowly. */
    const double seconds = (segment->next - segment->from) / self->sample_rate;
    return pyrt_maxf(cutoff, self->sound.cutoff_hz * (float)exp(-seconds / CUTOFF_RELEASE_SECONDS));
}

static void gather_sound(pyrt_transposer *self, const pyrt_source_mix *mix, const pyrt_shift_step *segment) {
    pyrt_sound *sound = &self->sound;
    sound->centre = mix->stems->time;
    sound->start = index_of(self, self->sound_start);
    sound->end = pyrt_clamp(mix->end, sound->start, self->half_window);
    sound->attack_end = index_of(self, self->onset + (int64_t)(ATTACK_CLICK_SECONDS * self->sample_rate));
    sound->ends = mix->ends;
    sound->stops = mix->stops;
    sound->cutoff_hz = cutoff_of(self, mix->stems, segment);
    if (self->fresh) {
        pyrt_source_mix_gather(mix, self->kernels, true, self->half_window, self->margin, sound);
        sound->harmonic = pyrt_selector_is_harmonic(&self->selector, &self->tracker, sound);
        self->has_click = pyrt_click_is_present(&self->click, sound);
    }
    /* The listener may still correct the kind. A kick with no click moves whole, as a note does. */
    if (mix->onset->articulation != PYRT_ONSET_LEGATO)
        self->kind =
            mix->onset->kind == PYRT_KIND_KICK && !self->has_click ? PYRT_KIND_NOTE : mix->onset->kind;
    /* The split needs some of a note before it counts the treble as tone. */
    if (self->kind == PYRT_KIND_NOTE && sound->harmonic && sound->cutoff_hz &&
        -sound->start < FULL_BAND_SECONDS * self->sample_rate && sound->attack_end < 0 &&
        !pyrt_sound_lacks_lookahead(sound, self->sample_rate))
        sound->cutoff_hz = pyrt_maxf(sound->cutoff_hz, FULL_BAND_HZ);
    /* A harmonic sound's transient moves, since its first edge would break up if the harmonics moved without
       it. Of a kick's, the treble is the click, which stays. */
    const bool own_attack = self->onset == self->sound_start;
    /* Short frames cut the transient out with sharp edges, which would click if the rest moved without it. */
    const bool short_frames =
        !segment->stretch && mix->stems->input_known < PYRT_MIN_LOOKAHEAD_SECONDS * self->sample_rate;
    self->has_pluck = short_frames ||
                      (own_attack && sound->harmonic && (self->kind != PYRT_KIND_KICK || !segment->stretch));
    self->keeps_click = own_attack && self->kind == PYRT_KIND_KICK && sound->start > -self->half_window &&
                        (!segment->stretch || (segment->copy_above_cutoff && segment->ratio != 1));
    pyrt_source_mix_gather(mix, self->kernels, self->has_pluck, self->half_window, self->margin, sound);
    if (self->keeps_click)
        pyrt_click_remove(&self->click, sound);
}

static bool shifts_full_band(const pyrt_transposer *self, const pyrt_shift_step *segment) {
    return segment->below_hz >=
           fmin(self->sound.cutoff_hz, pyrt_param_describe(PYRT_PITCH_BELOW_HZ)->maximum);
}

/* Only the vocoder can leave some partials unshifted, or return them to their original phase. */
static bool can_splice(const pyrt_transposer *self, const pyrt_shift_step *segment) {
    return segment->ratio == 1 ? segment->stretch : shifts_full_band(self, segment);
}

static void start_splicer(pyrt_transposer *self, const pyrt_shift_step *segment, double advance) {
    pyrt_splicer_start(&self->splicer, &self->sound, segment, advance);
    pyrt_selector_reset(&self->selector);
    self->splicing = self->sound.harmonic = true;
}

static void start_sound(pyrt_transposer *self, const pyrt_shift_step *segment, bool fine) {
    pyrt_vocoder_reset(&self->vocoder, fine);
    pyrt_selector_reset(&self->selector);
    pyrt_limiter_reset(&self->limiter);
    self->fresh = self->splicing = false;
    if (self->sound.harmonic && can_splice(self, segment))
        start_splicer(self, segment, 0);
}

static bool is_young(const pyrt_transposer *self) {
    return (double)(self->sound.centre - self->sound_start) < FINE_KICK_SECONDS * self->sample_rate;
}

static bool needs_fine_bins(const pyrt_transposer *self, const pyrt_source_mix *mix,
                            const pyrt_shift_step *segment) {
    return segment->stretch || (mix->onset->kind == PYRT_KIND_KICK && is_young(self) &&
                                mix->stems->input_known >= PYRT_MIN_LOOKAHEAD_SECONDS * self->sample_rate);
}

/* Returns whether the vocoder has just taken over from the splicer. */
static bool select_method(pyrt_transposer *self, const pyrt_source_mix *mix, const pyrt_shift_step *segment) {
    if (self->fresh)
        start_sound(self, segment, needs_fine_bins(self, mix, segment));
    else if (!self->splicing && self->alignment.coherence > HANDOVER_COHERENCE && can_splice(self, segment) &&
             !segment->onset)
        start_splicer(self, segment, self->alignment.advance);
    if (!self->splicing)
        return false;
    const pyrt_lag lag = pyrt_splicer_track(&self->splicer, &self->tracker, &self->sound, segment);
    const pyrt_tap_pair taps = pyrt_splicer_offsets(&self->splicer, &self->sound, segment);
    if (can_splice(self, segment) &&
        fmax(taps.lead, -taps.trail) < MAX_TAP_DRIFT_HALF_WINDOWS * self->half_window &&
        pyrt_selector_keeps_splicer(&self->selector, &self->sound, lag, segment->next - segment->from))
        return false;
    pyrt_vocoder_take_over(&self->vocoder, taps.lead, taps.trail, taps.weight);

    pyrt_selector_reset(&self->selector);
    self->splicing = false;
    return true;
}

static void run_splicer(pyrt_transposer *self, const pyrt_shift_step *segment, float *const *out) {
    const int silent = pyrt_min(self->sound.end + self->margin, self->half_window);
    for (int channel = 0; channel < self->sound.channels; channel++)
        pyrt_history_clear(self->sound.samples[channel] + silent, 0, self->half_window - silent);
    pyrt_splicer_process(&self->splicer, &self->sound, segment, out);
}

static void run_vocoder(pyrt_transposer *self, const pyrt_source_mix *mix, const pyrt_shift_step *segment,
                        bool onset, float *const *out) {
    pyrt_sound *sound = &self->sound;
    const pyrt_periodicity heard = pyrt_listener_pitch(mix->listener, sound->centre + sound->end).periodicity;
    if (!segment->stretch && !is_young(self))
        pyrt_vocoder_coarsen(&self->vocoder);
    pyrt_extrapolator_extend(&self->extrapolator, sound, self->margin, heard);
    pyrt_vocoder_analyze(&self->vocoder, sound, segment, onset);
    const double period = can_splice(self, segment)
                              ? pyrt_selector_period(&self->selector, &self->tracker, sound, heard,
                                                     segment->next - segment->from)
                              : 0;
    self->alignment = pyrt_vocoder_synthesize(&self->vocoder, segment, period, out);
    if (period) {
        const double drift = segment->ratio * (segment->before + segment->after) - segment->before_source -
                             segment->after_source;
        self->alignment.advance = remainder(self->alignment.advance + drift, period);
    }
}

static void add(float *const *to, float *const *x, float gain, int channels, const pyrt_shift_step *segment) {
    for (int channel = 0; channel < channels; channel++) {
        const float *from = x[channel] + segment->from;
        float *restrict sum = to[channel];
        for (int i = 0, n = segment->to - segment->from; i < n; i++)
            sum[i] += gain * from[i];
    }
}

/* Both methods give a difference, except in a stretch. The limiter needs the sum that it will make. */
static void limit(pyrt_transposer *self, const pyrt_source_mix *mix, const pyrt_shift_step *segment,
                  float *const *out) {
    const pyrt_sound *sound = &self->sound;
    const int channels = sound->channels;
    if (segment->stretch) {
        if (self->keeps_click)
            pyrt_limiter_blend(&self->limiter, sound, mix->stems->input, segment, out);
        if (segment->copy_above_cutoff)
            add(out, sound->samples, 1, channels, segment);
        pyrt_limiter_process(&self->limiter, sound, segment, shifts_full_band(self, segment), out);
        pyrt_limiter_gate(&self->limiter, sound, sound->samples, mix->stems->input_known, segment, out);
        if (self->keeps_click)
            pyrt_click_add(&self->click, segment, channels, out);
        return;
    }
    float *const *input = mix->stems->input;
    add(out, sound->samples, 1, channels, segment);
    pyrt_limiter_process(&self->limiter, sound, segment, shifts_full_band(self, segment), out);
    add(out, sound->samples, -1, channels, segment);
    if (self->keeps_click)
        pyrt_limiter_blend(&self->limiter, sound, input, segment, out);
    const bool behind = self->splicing && pyrt_sound_lacks_lookahead(sound, self->sample_rate);
    pyrt_limiter_release(&self->limiter, sound, input, behind ? (int)(self->splicer.lag.lag + 0.5) : 0,
                         segment, out);
    pyrt_declicker_process(&self->declicker, segment, mix->stems, out);
    add(out, input, 1, channels, segment);
    pyrt_limiter_gate(&self->limiter, sound, input, mix->stems->input_known, segment, out);
    add(out, input, -1, channels, segment);
}

void pyrt_transposer_process(pyrt_transposer *self, const pyrt_source_mix *mix,
                             const pyrt_shift_step *segment, float *const *out) {
    if (mix->stems->silent && !segment->stretch) {
        pyrt_transposer_reset(self);
        for (int channel = 0; channel < self->sound.channels; channel++)
            memset(out[channel], 0, (size_t)(segment->to - segment->from) * sizeof(float));
        return;
    }
    if (segment->onset)
        handle_onset(self, mix, segment);
    gather_sound(self, mix, segment);
    const bool taken_over = select_method(self, mix, segment);
    if (self->splicing)
        run_splicer(self, segment, out);
    else
        run_vocoder(self, mix, segment, segment->onset && !taken_over, out);
    limit(self, mix, segment, out);
}

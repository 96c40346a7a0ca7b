#include "engine/effects.h"
#include "engine/gains.h"
#include "split/framer.h"

void pyrt_effects_init(pyrt_effects *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                       const pyrt_config *config) {
    const int fade = pyrt_framer_overlap(config->sample_rate, config->frame);
    pyrt_segmenter_init(&self->segmenter, config, fade);
    const int longest = pyrt_effects_longest(self);
    pyrt_tuner_init(&self->tuner, arena, kernels, config);
    pyrt_retuner_init(&self->retuner, arena, kernels, config, fade, longest);
    pyrt_decay_shaper_init(&self->decay, arena, kernels, config, fade, longest);
    pyrt_attack_shaper_init(&self->attack, arena, config, fade, longest);
    pyrt_aligner_init(&self->aligner, arena, kernels, config, fade, longest);
    pyrt_ducker_init(&self->ducker, arena, kernels, config, longest);
}

void pyrt_effects_reset(pyrt_effects *self) {
    pyrt_segmenter_reset(&self->segmenter);
    pyrt_tuner_reset(&self->tuner);
    pyrt_retuner_reset(&self->retuner);
    pyrt_decay_shaper_reset(&self->decay);
    pyrt_attack_shaper_reset(&self->attack);
    pyrt_aligner_reset(&self->aligner);
    pyrt_ducker_reset(&self->ducker);
}

void pyrt_effects_take_params(pyrt_effects *self, const double *params) {
    self->retuning.below_hz = params[PYRT_PITCH_BELOW_HZ];
    for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
        self->retuning.shares[stem] = pyrt_stem_share(params, stem);
}

static double tuning(pyrt_effects *self, int tune, const pyrt_key *key, int64_t time, bool hit) {
    const double key_hz = pyrt_key_fundamental(key)->settled_hz;
    if (tune == PYRT_TUNE_OFF || (tune == PYRT_TUNE_SIDECHAIN && !key_hz))
        return 0;
    return pyrt_tuner_shift(&self->tuner, time, hit,
                            tune == PYRT_TUNE_SIDECHAIN ? pyrt_midi_note(key_hz) : tune - 1);
}

static pyrt_stems run_shapers(pyrt_effects *self, pyrt_stems stems, int offset, int n) {
    pyrt_retuner_run(&self->retuner, &stems, offset, n);
    pyrt_gain_line_run(self->decay_gains, &stems, offset, n);
    pyrt_gain_line_run(self->attack_gains, &stems, offset, n);
    return stems;
}

int pyrt_effects_plan(pyrt_effects *self, const pyrt_stems *due, const pyrt_onsets *onsets, pyrt_key *key,
                      const double *params, bool heard) {
    const int tune = heard ? (int)params[PYRT_TUNE] : PYRT_TUNE_OFF;
    const double align = heard ? params[PYRT_ALIGN] : 0;
    const pyrt_ducking ducking = {heard ? params[PYRT_DUCK_DB] : 0, params[PYRT_DUCK_RELEASE_MS]};
    pyrt_retuning *retuning = &self->retuning;
    retuning->semitones = heard ? params[PYRT_PITCH] : 0;
    const pyrt_live_segment segment =
        pyrt_segmenter_next(&self->segmenter, due, onsets, pyrt_retuner_is_nimble(&self->retuner, retuning));
    const int n = segment.length;

    pyrt_key_listen(key, due, ducking.decibels > 0, align > 0 || tune == PYRT_TUNE_SIDECHAIN);
    pyrt_tuner_listen(&self->tuner, due, onsets, tune != PYRT_TUNE_OFF);
    retuning->tuning = tuning(self, tune, key, due->time, segment.hit);
    pyrt_retuner_plan(&self->retuner, due, &segment, retuning);
    const pyrt_decay_segment decaying = {due, n, n, segment.end, segment.hit, segment.restart};
    self->decay_gains = pyrt_decay_shaper_plan(&self->decay, &decaying, params[PYRT_DECAY]);
    self->attack_gains = pyrt_attack_shaper_plan(&self->attack, n, segment.hit, params[PYRT_ATTACK_DB],
                                                 params[PYRT_ATTACK_MS]);

    /* The sidechain's stages plan from what the others will give. */
    const bool keyed = pyrt_aligner_is_busy(&self->aligner, align) ||
                       pyrt_ducker_is_busy(&self->ducker, pyrt_key_line(key), ducking);
    pyrt_stems shaped = keyed ? run_shapers(self, *due, 0, n) : *due;
    self->aligning = pyrt_aligner_plan(&self->aligner, &shaped, &segment, pyrt_key_fundamental(key), align);
    pyrt_tone_change_run(self->aligning, &shaped, 0, n);
    self->ducking = pyrt_ducker_plan(&self->ducker, due, &shaped, n, pyrt_key_line(key), ducking);
    return n;
}

pyrt_stems pyrt_effects_run(pyrt_effects *self, pyrt_stems stems, int offset, int n) {
    stems = run_shapers(self, stems, offset, n);
    pyrt_tone_change_run(self->aligning, &stems, offset, n);
    pyrt_tone_change_run(self->ducking, &stems, offset, n);
    return stems;
}

#include "chain/segments.h"

void pyrt_segmenter_init(pyrt_segmenter *self, const pyrt_config *config, int fade) {
    *self = (pyrt_segmenter){.fade = fade,
                             .hop = pyrt_min((int)(config->sample_rate * PYRT_HOP_SECONDS), config->frame),
                             .sweep_hop =
                                 pyrt_min((int)(config->sample_rate * PYRT_SWEEP_HOP_SECONDS), config->frame),
                             .sweep_age = (int)(config->sample_rate * PYRT_SWEEP_AGE_SECONDS)};
}

pyrt_segment pyrt_segmenter_next(pyrt_segmenter *self, const pyrt_stems *due, const pyrt_onsets *onsets,
                                 bool brief, bool final) {
    const int64_t time = due->time + self->fade;
    const int64_t last = pyrt_onsets_until(onsets, time), next = pyrt_onsets_after(onsets, time);
    const int64_t next_hit = pyrt_onsets_next_hit(onsets, time);
    const pyrt_articulation kind = pyrt_onsets_articulation(onsets, last);
    pyrt_segment segment = {.onset = pyrt_onsets_at(onsets, time),
                            .time = due->time,
                            .hit = last > self->onset && kind != PYRT_ONSET_LEGATO,
                            .may_sweep = last > due->time - self->sweep_age,
                            .ends = next_hit < due->time + due->input_known};
    segment.restart = segment.hit && kind == PYRT_ONSET_RESTART;
    segment.end = segment.ends ? (int)(next_hit - due->time) : due->input_known;
    segment.stops = segment.ends && pyrt_onsets_articulation(onsets, next_hit) == PYRT_ONSET_RESTART;
    self->onset = last;

    int hop = segment.may_sweep ? self->sweep_hop : self->hop;
    if (brief)
        hop = pyrt_min(hop, due->input_known / (due->input_known < 2 * self->hop ? 8 : 6));
    const int known = final ? due->known : due->tone_known;
    const int room = next < time + known ? (int)(next - time) : known;
    segment.length = segment.source_length = room / ((room + hop - 1) / hop);
    return segment;
}

#include "listen/onsets.h"

static int64_t oldest(const pyrt_onsets *self) {
    return self->count > PYRT_ONSETS_KEPT ? self->count - PYRT_ONSETS_KEPT : 0;
}

void pyrt_onsets_add(pyrt_onsets *self, int64_t time, pyrt_articulation articulation) {
    self->records[self->count++ % PYRT_ONSETS_KEPT] =
        (pyrt_onset){.time = time, .end = INT64_MAX, .articulation = articulation};
}

const pyrt_onset *pyrt_onsets_at(const pyrt_onsets *self, int64_t time) {
    static const pyrt_onset NONE = {.time = INT64_MIN, .end = INT64_MIN, .articulation = PYRT_ONSET_RESTART};
    for (int64_t i = self->count - 1; i >= oldest(self); i--)
        if (self->records[i % PYRT_ONSETS_KEPT].time <= time)
            return self->records + i % PYRT_ONSETS_KEPT;
    return &NONE;
}

int64_t pyrt_onsets_after(const pyrt_onsets *self, int64_t time) {
    int64_t found = INT64_MAX;
    for (int64_t i = self->count - 1; i >= oldest(self) && self->records[i % PYRT_ONSETS_KEPT].time > time;
         i--)
        found = self->records[i % PYRT_ONSETS_KEPT].time;
    return found;
}

int64_t pyrt_onsets_next_hit(const pyrt_onsets *self, int64_t time) {
    do
        time = pyrt_onsets_after(self, time);
    while (time != INT64_MAX && pyrt_onsets_articulation(self, time) == PYRT_ONSET_LEGATO);
    return time;
}

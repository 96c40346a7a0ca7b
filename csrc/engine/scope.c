#include "engine/scope.h"
#include "chain/gains.h"

_Static_assert((int)PYRT_VIEW_BANDS == (int)PYRT_LOW_BANDS, "a view has the ducker's bands");

static const double COLUMN_SECONDS = 0.0005, TIMEOUT_SECONDS = 1, NOTE_HOLD_SECONDS = 2;

void pyrt_scope_init(pyrt_scope *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                     const pyrt_config *config, int latency, int longest) {
    pyrt_key_init(&self->key, arena, kernels, config, latency, longest, PYRT_KEY_LOW_END);
    pyrt_low_bands_init(&self->bands, arena, kernels, pyrt_key_low_end(&self->key));
    pyrt_ring_init(&self->ring, arena, PYRT_VIEWS_KEPT, sizeof(pyrt_view));
    self->column_length = (int)(config->sample_rate * COLUMN_SECONDS + 0.5);
    self->timeout = (int)(TIMEOUT_SECONDS / (COLUMN_SECONDS * PYRT_VIEW_COLUMNS));
}

/* A scrap of a sweep, or of a tail, must not displace the note that the hit settled on. */
static void hear(pyrt_scope *self, const pyrt_hit *hit) {
    const double age = (double)(hit->start - self->note_time) / self->column_length * COLUMN_SECONDS;
    if (hit->note.hertz &&
        (hit->note.confidence > self->view.note.confidence / 2 || age > NOTE_HOLD_SECONDS)) {
        self->view.note = hit->note;
        self->note_time = hit->start;
    }
}

void pyrt_scope_listen(pyrt_scope *self, const pyrt_stems *due, const pyrt_listener *listener, bool heard) {
    const bool was_watched = self->watched;
    self->watched = heard && self->wanted > 0;
    if (!self->watched)
        return;
    if (!was_watched) {
        pyrt_key_reset(&self->key);
        self->hits_read = listener->notes.found;
        self->view.note = (pyrt_note){0};
        self->filled = 0;
    }
    pyrt_key_listen(&self->key, due, PYRT_KEY_LOW_END);
    for (const pyrt_settled_hit *next; (next = pyrt_hit_notes_next(&listener->notes, &self->hits_read));)
        hear(self, &next->hit);
}

static void widen(pyrt_range *range, float x) {
    range->low = pyrt_minf(x, range->low);
    range->high = pyrt_maxf(x, range->high);
}

static void widen_to_mean(pyrt_range *range, float *const *x, int channels, int from, int to, float gain) {
    for (int i = from; i < to; i++) {
        float sum = 0;
        for (int channel = 0; channel < channels; channel++)
            sum += x[channel][i];
        widen(range, gain * sum / (float)channels);
    }
}

static void describe_atoms(pyrt_view *view, const pyrt_frame *frame) {
    view->atom_count = pyrt_min(frame->count, PYRT_VIEW_ATOMS);
    for (int i = 0; i < view->atom_count; i++) {
        const pyrt_fitted *atom = frame->atoms + i;
        view->atom_hz[i] = (float)(atom->shape.cycles * frame->sample_rate / atom->span.length);
        view->atom_level[i] = (float)sqrt(2 * fmax(atom->energy, 0) / (atom->span.length * frame->channels));
    }
}

static void describe_bands(pyrt_scope *self, const pyrt_ducker *ducker, int64_t time) {
    const pyrt_low_end *key = pyrt_key_low_end(&self->key);
    pyrt_band_reading readings[PYRT_LOW_BANDS] = {0};
    if (!pyrt_low_end_is_silent(key))
        pyrt_low_bands_read_at(&self->bands, key, pyrt_low_end_index(key, time), readings);
    for (int band = 0; band < PYRT_LOW_BANDS; band++) {
        self->view.key_level[band] = sqrtf(pyrt_band_power(readings[band]));
        self->view.duck_gain[band] = pyrt_ducker_band_gain(ducker, band);
    }
}

/* A reader that has fallen behind loses the newest views. */
static void publish(pyrt_scope *self, const pyrt_scene *scene, int64_t end) {
    pyrt_view *view = &self->view;
    view->time = end - self->filled;
    view->column_length = self->column_length;
    view->onsets = view->kicks = 0;
    for (int64_t onset = pyrt_onsets_after(scene->onsets, view->time - 1); onset < end;
         onset = pyrt_onsets_after(scene->onsets, onset)) {
        const uint32_t column = 1u << (onset - view->time) / self->column_length;
        view->onsets |= column;
        view->kicks |= pyrt_focus_took(scene->focus, onset) ? column : 0;
    }
    describe_atoms(view, scene->frame);
    describe_bands(self, scene->ducker, end);
    pyrt_ring_write(&self->ring, view, 1);
    self->wanted--;
    self->filled = 0;
}

void pyrt_scope_show(pyrt_scope *self, const pyrt_scene *scene, int n) {
    if (!self->watched)
        return;
    const pyrt_stems *stems = scene->stems;
    const pyrt_low_end *key = pyrt_key_low_end(&self->key);
    const float rest_gain = (float)pyrt_rest_gain(scene->params);
    float gains[PYRT_STEM_COUNT];
    for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
        gains[stem] = (float)pyrt_stem_gain(scene->params, stem);
    for (int from = 0, to; from < n; from = to) {
        const int within = self->filled % self->column_length;
        pyrt_range *ranges = self->view.columns[self->filled / self->column_length];
        to = pyrt_min(from + self->column_length - within, n);
        for (int trace = 0; !within && trace < PYRT_TRACE_COUNT; trace++)
            ranges[trace] = (pyrt_range){INFINITY, -INFINITY};
        for (int stem = 0; stem < PYRT_STEM_COUNT; stem++)
            widen_to_mean(ranges + PYRT_TRACE_TONE + stem, stems->stem[stem], stems->channels, from, to,
                          gains[stem]);
        pyrt_range *rest = self->view.rest + self->filled / self->column_length;
        if (!within)
            *rest = scene->rest ? (pyrt_range){INFINITY, -INFINITY} : (pyrt_range){0};
        if (scene->rest)
            widen_to_mean(rest, scene->rest, stems->channels, from, to, rest_gain);
        widen_to_mean(ranges + PYRT_TRACE_OUTPUT, scene->output, stems->channels, from, to, 1);
        for (int64_t index = pyrt_low_end_index(key, stems->time + from);
             index <= pyrt_low_end_index(key, stems->time + to - 1); index++)
            widen(ranges + PYRT_TRACE_SIDECHAIN, *pyrt_low_end_at(key, pyrt_low_end_last(key, index)));
        self->filled += to - from;
        if (self->filled == PYRT_VIEW_COLUMNS * self->column_length)
            publish(self, scene, stems->time + to);
    }
}

size_t pyrt_scope_look(pyrt_scope *self, pyrt_view *views, size_t room) {
    /* What was left when the scope last came to rest is old. */
    if (atomic_exchange(&self->wanted, self->timeout) <= 0)
        pyrt_ring_discard(&self->ring);
    return pyrt_ring_read(&self->ring, views, room);
}

#include "fuzz.h"
#include "base/samples.h"
#include "fuzz_script.h"
#include "support.h"
#include <stdio.h>

/* Samples over all channels for one input, and for one passage of it. */
enum { BUDGET = 24000, LONGEST = 6000 };
/* How far a result may exceed the loudest input so far, gains aside. A sinusoid fitted to a sharp edge
   overshoots, but anything unstable soon passes this. */
static const double HEADROOM = 16;
static const double MOST_LIFT_DB = 24;    /* by `decay` */
static const double ENDING_SECONDS = 0.3; /* of silence, as pyrt.h promises */

typedef struct {
    script script;
    pyrt_config config;
    size_t left;              /* of the budget, in samples of each channel */
    double loudest;           /* of the input */
    double stem_db, total_db; /* the highest gains so far */
    double attack_db, decay_db;
    bool sounding[128]; /* by the events so far */
} session;

static void require(bool passed, const char *what) {
    if (!passed) {
        fprintf(stderr, "failed: %s\n", what);
        abort();
    }
}

/* With nothing to spare, so that a sanitizer sees an overrun. */
static float *buffer(const session *self, size_t n) {
    return calloc(n * self->config.channels + !n, sizeof(float));
}

static void require_bounded(const session *self, const float *x, size_t n, const char *what) {
    const double found = peak(x, n * self->config.channels);
    const double scale =
        self->loudest * pow(10, (self->stem_db + self->total_db + self->attack_db + self->decay_db) / 20);
    if (!(found <= HEADROOM * scale + 1e-30)) {
        const pyrt_config *c = &self->config;
        fprintf(stderr,
                "%s peaks at %g where the input and the gains give %g (%s, %g Hz, frame %d, %s, %d)\n", what,
                found, scale, c->method, c->sample_rate, c->frame, c->wavelet ? c->wavelet : "default",
                c->levels);
        require(false, "finite and bounded output");
    }
}

static void note_gain(session *self, int param, double value) {
    if (param == PYRT_TONE_DB || param == PYRT_TRANSIENT_DB || param == PYRT_NOISE_DB ||
        param == PYRT_REST_DB)
        self->stem_db = fmax(self->stem_db, fmin(value, pyrt_param_describe(param)->maximum));
    if (param == PYRT_OUTPUT_DB)
        self->total_db = fmax(self->total_db, fmin(value, pyrt_param_describe(param)->maximum));
    if (param == PYRT_ATTACK_DB && value > 0)
        self->attack_db = fmax(self->attack_db, pyrt_param_clamp(param, value));
    if (param == PYRT_DECAY && value > 1)
        self->decay_db = MOST_LIFT_DB;
}

/* A bypass lifts the ceiling. NaN stands for a default. */
static void require_ceiling(const session *self, const float *x, size_t n, double dbfs, double bypass) {
    if (dbfs < pyrt_param_describe(PYRT_CEILING_DBFS)->maximum &&
        (isnan(bypass) || !pyrt_param_clamp(PYRT_BYPASS, bypass)))
        require(peak(x, n * self->config.channels) <= pow(10, pyrt_param_clamp(PYRT_CEILING_DBFS, dbfs) / 20),
                "the ceiling holds");
}

static void require_note(pyrt_note note) {
    require(isfinite(note.hertz) && note.hertz >= 0 && note.confidence >= 0 && note.confidence <= 1,
            "a note within range");
}

static void require_events(session *self, const pyrt_event *events, size_t count) {
    for (const pyrt_event *event = events; event < events + count; event++) {
        require(event->time >= 0 && event->note >= 0 && event->note < 128 && event->velocity >= 0 &&
                    event->velocity < 128 && isfinite(event->cents),
                "an event that MIDI can carry");
        require(self->sounding[event->note] == !event->velocity, "starts and ends take turns on a key");
        self->sounding[event->note] = event->velocity;
    }
}

/* At any time and in any order, with a note that may be nonsense. */
static pyrt_hit draw_hit(session *self) {
    pyrt_hit hit = {.start = (int64_t)(draw_share(&self->script) * BUDGET), .length = LONGEST, .level = 1};
    hit.note.hertz = (float)fmin(fmax(draw_value(&self->script, PYRT_PITCH_BELOW_HZ), -1e30), 1e30);
    hit.note.confidence = (float)(2 * draw_share(&self->script) - 0.5);
    return hit;
}

static size_t fewer(size_t a, size_t b) { return a < b ? a : b; }

static size_t draw_length(session *self) {
    const size_t n = (size_t)(pow(draw_share(&self->script), 2) * LONGEST) / self->config.channels;
    return fewer(n, self->left);
}

/* The next n samples: up to three sounds at once. */
static float *draw_passage(session *self, size_t n) {
    float *x = buffer(self, n);
    for (int layers = 1 + draw(&self->script, 3); layers--;)
        draw_sound(&self->script, x, n, self->config.channels, self->config.sample_rate);
    for (size_t i = 0; i < n * self->config.channels; i++)
        self->loudest = fmax(self->loudest, fabsf(pyrt_safe_sample(x[i])));
    self->left -= n;
    return x;
}

static bool goes_on(const session *self) { return self->left && self->script.left; }

/* One that has heard a passage, for the others to learn from. */
static pyrt_note_finder *draw_finder(session *self) {
    pyrt_note_finder *finder = pyrt_note_finder_create(self->config.sample_rate, self->config.channels, NULL);
    const size_t n = LONGEST / (size_t)self->config.channels;
    float *x = buffer(self, n);
    draw_sound(&self->script, x, n, self->config.channels, self->config.sample_rate);
    pyrt_hit hit;
    pyrt_note_finder_process(finder, x, n, &hit, 1);
    free(x);
    return finder;
}

/* A sidechain is never heard, so it does not count towards the loudest input. */
static float *draw_key(session *self, size_t n) {
    float *x = buffer(self, n);
    for (int layers = draw(&self->script, 3); layers--;)
        draw_sound(&self->script, x, n, self->config.channels, self->config.sample_rate);
    return x;
}

/* `given` has a bit for each channel of the key that is not left out. */
static void run_keyed(pyrt_engine *engine, const float *in, const float *key, int given, float *out,
                      size_t n) {
    const int channels = pyrt_engine_config(engine)->channels;
    pyrt_block block = {.length = n};
    block.input.stride = block.output.stride = block.sidechain.stride = (size_t)channels;
    for (int channel = 0; channel < channels; channel++) {
        block.input.channels[channel] = in + channel;
        block.output.channels[channel] = out + channel;
        block.sidechain.channels[channel] = given >> channel & 1 ? key + channel : NULL;
    }
    pyrt_engine_run(engine, &block);
}

static void play(session *self, pyrt_engine *engine, const float *in, size_t n, bool splitting) {
    const size_t block = 1 + (size_t)(pow(draw_share(&self->script), 3) * LONGEST);
    const int given = splitting ? 0 : draw(&self->script, 256);
    /* The output overwrites the key. */
    float *out[3] = {given ? draw_key(self, n) : buffer(self, n), buffer(self, n), buffer(self, n)};
    for (size_t done = 0, count; done < n; done += count) {
        const size_t at = done * self->config.channels;
        count = fewer(block, n - done);
        if (splitting)
            pyrt_engine_split(engine, in + at, out[0] + at, out[1] + at, out[2] + at, count);
        else if (given)
            run_keyed(engine, in + at, out[0] + at, given, out[0] + at, count);
        else
            pyrt_engine_process(engine, in + at, out[0] + at, count);
    }
    if (!splitting)
        require_ceiling(self, out[0], n, pyrt_engine_get(engine, PYRT_CEILING_DBFS),
                        pyrt_engine_get(engine, PYRT_BYPASS));
    require_note(pyrt_engine_note(engine));
    pyrt_event events[4];
    require_events(self, events, pyrt_engine_events(engine, events, COUNT(events)));
    for (int i = 0; i < 3; i++) {
        require_bounded(self, out[i], n, splitting ? "a stem" : "the engine");
        free(out[i]);
    }
    const pyrt_meters meters = pyrt_engine_meters(engine);
    require(isfinite(meters.tone) && isfinite(meters.transient) && isfinite(meters.noise), "finite meters");
}

static void set(session *self, pyrt_engine *engine, int param) {
    const double value = draw_value(&self->script, param);
    pyrt_engine_set(engine, param, value);
    note_gain(self, param, value);
}

static void fuzz_engine(session *self) {
    pyrt_engine *engine = make_engine(self->config);
    if (draw(&self->script, 2))
        set(self, engine, PYRT_PITCH);
    for (int param = PYRT_ATTACK_DB; param < PYRT_PARAM_COUNT; param++)
        if (draw(&self->script, 2))
            set(self, engine, param);
    while (goes_on(self)) {
        const int action = draw(&self->script, 21 + PYRT_PARAM_COUNT);
        if (action == 16) {
            pyrt_engine_reset(engine);
            self->loudest = 0;
        } else if (action == 17) {
            const pyrt_hit hit = draw_hit(self);
            pyrt_engine_foretell(engine, &hit);
        } else if (action == 18) {
            pyrt_note_finder *finder = draw_finder(self);
            pyrt_engine_learn(engine, finder);
            pyrt_note_finder_destroy(finder);
        } else if (action > 18) {
            set(self, engine, action - 19 < PYRT_PARAM_COUNT ? action - 19 : PYRT_PITCH);
        } else {
            const size_t n = draw_length(self);
            float *in = draw_passage(self, n);
            play(self, engine, in, n, action >= 13);
            free(in);
        }
    }
    const size_t held = fewer((size_t)pyrt_engine_latency(engine), BUDGET);
    float *silence = buffer(self, held);
    play(self, engine, silence, held, false);
    free(silence);
    pyrt_engine_destroy(engine);
}

static void fuzz_stretcher(session *self) {
    const double factor = exp2(4 * draw_share(&self->script) - 2);
    double params[PYRT_PARAM_COUNT];
    for (int param = 0; param < PYRT_PARAM_COUNT; param++) {
        params[param] = draw(&self->script, 3) == 1 ? draw_value(&self->script, param) : NAN;
        note_gain(self, param, params[param]);
    }
    pyrt_stretcher *stretcher =
        pyrt_stretcher_create_with(&self->config, factor, params, PYRT_PARAM_COUNT, NULL);
    require(stretcher, "valid settings are taken");
    for (int hits = draw(&self->script, 3); hits--;) {
        const pyrt_hit hit = draw_hit(self);
        pyrt_stretcher_foretell(stretcher, &hit);
    }
    size_t taken = 0, given = 0;
    for (bool last = false; !last;) {
        last = !goes_on(self);
        const size_t n = last ? 0 : draw_length(self);
        const size_t room = pyrt_stretcher_room(stretcher, n);
        float *in = draw_passage(self, n), *out = buffer(self, room);
        const size_t count =
            last ? pyrt_stretcher_finish(stretcher, out) : pyrt_stretcher_process(stretcher, in, n, out);
        require(count <= room, "the output fits its room");
        require_bounded(self, out, count, "the stretcher");
        require_ceiling(self, out, count, params[PYRT_CEILING_DBFS], params[PYRT_BYPASS]);
        taken += n;
        given += count;
        free(in);
        free(out);
    }
    require(fabs((double)given - (double)taken * factor) <= 0.5, "the length is scaled by the factor");
    pyrt_stretcher_destroy(stretcher);
}

static void fuzz_analyzer(session *self) {
    pyrt_analysis_config config = {.sample_rate = self->config.sample_rate,
                                   .channels = self->config.channels,
                                   .method = self->config.method};
    config.frame = self->config.frame = 32 + (int)(pow(draw_share(&self->script), 3) * 4000);
    config.atoms = 1 + (int)(pow(draw_share(&self->script), 4) * 64);
    config.floor_db = draw(&self->script, 4) == 1 ? -INFINITY : -140 * draw_share(&self->script);
    const size_t channels = (size_t)config.channels, most = self->left /= 4;
    float *in = buffer(self, most);
    while (goes_on(self)) {
        const size_t at = most - self->left, count = draw_length(self);
        float *passage = draw_passage(self, count);
        memcpy(in + at * channels, passage, count * channels * sizeof *in);
        free(passage);
    }
    const size_t n = most - self->left;
    const size_t room = (n + config.frame - 1) / config.frame * config.atoms * channels;
    pyrt_atom *atoms = calloc(room + !room, sizeof *atoms);
    pyrt_analyzer *analyzer = make_analyzer(config);
    const size_t count = pyrt_analyzer_fit(analyzer, in, n, atoms);
    for (const pyrt_atom *a = atoms; a < atoms + count; a++) {
        require(isfinite(a->freq + a->freq_change + a->amp + a->amp_change + a->phase), "finite atoms");
        require(a->start >= 0 && a->length > 0 && (size_t)(a->start + a->length) <= n, "atoms in the sound");
    }
    float *out = buffer(self, n);
    pyrt_synthesize(atoms, count, config.sample_rate, config.channels, out, n);
    require_bounded(self, out, n, "the model");
    pyrt_analyzer_destroy(analyzer);
    free(in);
    free(out);
    free(atoms);
}

static void fuzz_note_finder(session *self) {
    pyrt_note_finder *finder = pyrt_note_finder_create(self->config.sample_rate, self->config.channels, NULL);
    require(finder, "valid settings are taken");
    while (goes_on(self)) {
        const size_t n = draw_length(self), room = (size_t)draw(&self->script, 4);
        const int64_t done = pyrt_note_finder_done(finder);
        float *in = draw_passage(self, n);
        pyrt_hit *hits = calloc(room + !room, sizeof *hits);
        const size_t count = pyrt_note_finder_process(finder, in, n, hits, room);
        require(count <= room, "the hits fit their room");
        for (size_t i = 0; i < count; i++) {
            require(hits[i].start >= done && hits[i].length > 0, "no hit comes late or empty");
            require_note(hits[i].note);
        }
        if (draw(&self->script, 4) == 1)
            require_note(pyrt_note_finder_recent(finder, (size_t)(draw_share(&self->script) * 1e5)));
        free(hits);
        free(in);
    }
    pyrt_note_finder_destroy(finder);
}

/* With just the room that pyrt.h asks for. */
static void transcribe(session *self, pyrt_transcriber *transcriber, const float *in, size_t n) {
    const size_t room = (size_t)ceil(1000 * (double)n / self->config.sample_rate) + 8;
    pyrt_event *events = calloc(room, sizeof *events);
    const size_t count = pyrt_transcriber_process(transcriber, in, n, events, room);
    require(count <= room, "the events fit their room");
    require_events(self, events, count);
    require(!pyrt_transcriber_process(transcriber, in, 0, events, room), "no event is left waiting");
    free(events);
}

static void fuzz_transcriber(session *self) {
    pyrt_transcriber *transcriber = pyrt_transcriber_create(self->config.sample_rate, self->config.channels,
                                                            0.1 * draw_share(&self->script), NULL);
    require(transcriber, "valid settings are taken");
    self->left *= 4; /* it is cheap, and notes take time */
    while (goes_on(self)) {
        const int action = draw(&self->script, 12);
        if (action == 9) {
            pyrt_transcriber_reset(transcriber);
        } else if (action == 10) {
            pyrt_transcriber_focus(transcriber, draw(&self->script, 3));
        } else if (action == 11) {
            pyrt_note_finder *finder = draw_finder(self);
            pyrt_transcriber_learn(transcriber, finder);
            pyrt_note_finder_destroy(finder);
        } else {
            const size_t n = draw_length(self);
            float *in = draw_passage(self, n);
            transcribe(self, transcriber, in, n);
            free(in);
        }
    }
    const size_t n = (size_t)ceil(ENDING_SECONDS * self->config.sample_rate);
    float *silence = buffer(self, n);
    transcribe(self, transcriber, silence, n);
    for (int note = 0; note < COUNT(self->sounding); note++)
        require(!self->sounding[note], "silence ends the last note");
    free(silence);
    pyrt_transcriber_destroy(transcriber);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static void (*const targets[])(session *) = {fuzz_engine,   fuzz_engine,      fuzz_stretcher,
                                                 fuzz_analyzer, fuzz_note_finder, fuzz_transcriber};
    session self = {.script = {data, size}};
    const int target = draw(&self.script, COUNT(targets));
    self.config = draw_config(&self.script);
    self.left = BUDGET / self.config.channels;
    targets[target](&self);
    return 0;
}

/* Gathers the input into frames, splits each, and holds the stems while they are played. */
#ifndef PYRT_SPLITTER_H
#define PYRT_SPLITTER_H

#include "split/stem_buffer.h"
#include "split/tone.h"
#include "split/transient.h"

typedef struct {
    const pyrt_kernels *kernels;
    int latency;
    pyrt_stem_buffer buffer;
    int silent_samples;     /* in a row, up to the last frame's end */
    bool has_deferred_work; /* left by the last split */
    pyrt_framer framer;
    pyrt_tone tone;
    pyrt_transient *transient;
} pyrt_splitter;

typedef struct {
    int atoms;
    int atom_budget; /* fewer atoms than were asked for take less time, but do not make the tone duller */
    float sensitivity;
} pyrt_split_settings;

/* [main] `history` samples are kept before the one that is due. Returns false if a setting is wrong.
   Allocation failures may show only in the arena. */
bool pyrt_splitter_init(pyrt_splitter *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                        const pyrt_config *config, int history, pyrt_error *error);
/* [audio] */
void pyrt_splitter_reset(pyrt_splitter *self);
/* [any] In samples. */
static inline int pyrt_splitter_latency(const pyrt_splitter *self) { return self->latency; }
/* [any] */
static inline const char *pyrt_splitter_method(const pyrt_splitter *self) {
    return pyrt_tone_method(&self->tone);
}

/* The rest are for the audio thread. */

/* The samples taken so far. */
static inline int64_t pyrt_splitter_now(const pyrt_splitter *self) {
    return self->buffer.view.time + self->buffer.view.input_known;
}
/* How many more fill the frame. */
static inline int pyrt_splitter_room(const pyrt_splitter *self) {
    return self->buffer.length - self->buffer.view.input_known;
}
/* Take n samples of `input` from `start` on, at most the room, and run the listener on them. */
void pyrt_splitter_write(pyrt_splitter *self, pyrt_listener *listener, const pyrt_input *input, size_t start,
                         int n);
/* Once there is no room: split the frame and start the next. Returns the number of atoms. */
int pyrt_splitter_split(pyrt_splitter *self, pyrt_listener *listener, pyrt_split_settings settings);
/* Do what a split could leave for later, once the frame is half gathered. The stems are the same whenever
   this is called, or if it never is. */
void pyrt_splitter_do_deferred_work(pyrt_splitter *self);
/* The frame that is being played, with its atoms. */
static inline const pyrt_frame *pyrt_splitter_frame(const pyrt_splitter *self) {
    return pyrt_tone_frame(&self->tone);
}
/* The stems with index 0 at `time`. The view lasts until the next split or deferred work. */
static inline pyrt_stems pyrt_splitter_stems(const pyrt_splitter *self, int64_t time) {
    return pyrt_stems_at(&self->buffer.view, time);
}
/* The stems from the sample that is due as the next one arrives. They are known as far as the room. */
static inline pyrt_stems pyrt_splitter_due(const pyrt_splitter *self) {
    return pyrt_splitter_stems(self, pyrt_splitter_now(self) - self->latency);
}

#endif

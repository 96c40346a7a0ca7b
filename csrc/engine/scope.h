/* Gathers views of the sound for a picture, while somebody looks at them. It has a key of its own, so
   that looking changes nothing that is heard. */
#ifndef PYRT_SCOPE_H
#define PYRT_SCOPE_H

#include "dsp/ring.h"
#include "fit/frame.h"
#include "focus/focus.h"
#include "listen/listener.h"
#include "sidechain/ducker.h"
#include "sidechain/key.h"

enum { PYRT_VIEWS_KEPT = 32 };

typedef struct {
    pyrt_key key;
    pyrt_low_bands bands;
    int column_length; /* samples */
    int timeout;       /* views that are made after the last read */
    bool watched;
    pyrt_view view;
    int64_t hits_read;
    int64_t note_time;  /* of the hit whose note it has */
    int filled;         /* samples in it */
    _Atomic int wanted; /* views still to be made */
    pyrt_ring ring;
} pyrt_scope;

/* What is being played. */
typedef struct {
    const pyrt_stems *stems; /* after the stages */
    const double *params;
    float *const *output;
    const pyrt_onsets *onsets;
    const pyrt_frame *frame;
    const pyrt_ducker *ducker;
    const pyrt_focus *focus;
    float *const *rest; /* before its fader; NULL if there is none */
} pyrt_scene;

/* [main] For up to `longest` samples at a time. */
void pyrt_scope_init(pyrt_scope *self, pyrt_arena *arena, const pyrt_kernels *kernels,
                     const pyrt_config *config, int latency, int longest);
/* [audio] */
static inline void pyrt_scope_reset(pyrt_scope *self) { self->watched = false; }
/* [audio] Before each segment. */
void pyrt_scope_listen(pyrt_scope *self, const pyrt_stems *due, const pyrt_listener *listener, bool heard);
/* [audio] n samples of the sidechain from `start` on, before any output is written over them. */
static inline void pyrt_scope_take(pyrt_scope *self, const pyrt_input *sidechain, size_t start, int n) {
    if (self->watched)
        pyrt_key_take(&self->key, sidechain, start, n);
}
/* [audio] The next n samples. */
void pyrt_scope_show(pyrt_scope *self, const pyrt_scene *scene, int n);
/* [one reader] As pyrt_engine_look(). */
size_t pyrt_scope_look(pyrt_scope *self, pyrt_view *views, size_t room);

#endif

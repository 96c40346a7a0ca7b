/* The ways to fit atoms to a frame. */
#ifndef PYRT_METHOD_H
#define PYRT_METHOD_H

#include "fit/frame.h"

typedef struct {
    const char *name;
    /* [main] The method's own state, for frames like this one. Allocation failures show in the arena. */
    void *(*create)(pyrt_arena *arena, const pyrt_frame *frame);
    /* The largest transform that it needs. */
    int (*fft_size)(int max_span);
    /* [audio] Append atoms to the frame and subtract them from its residual, which comes weighted. */
    void (*fit)(void *state, pyrt_frame *frame);
    /* [audio] Add a share of an atom back to the live residual. NULL unless the method leaves that as a
       spectrum. */
    void (*add_back)(void *state, pyrt_frame *frame, const pyrt_fitted *atom, float share);
} pyrt_method;

extern const pyrt_method PYRT_PURSUIT;
extern const pyrt_method PYRT_JOINT;
extern const pyrt_method PYRT_PEAKS;

/* [audio] For a method that takes one subframe at a time: call fit_subframe(state, frame, subframe, budget)
   for each, with its share of the budget. */
void pyrt_fit_each_subframe(void *state, pyrt_frame *frame,
                            void (*fit_subframe)(void *, pyrt_frame *, int, int));

/* A method with its frame. */
typedef struct {
    const pyrt_method *method;
    void *state;
    pyrt_frame frame;
} pyrt_fitter;

/* [main] Set the fields of self->frame up to `live` first. False if there is no such method. */
bool pyrt_fitter_init(pyrt_fitter *self, pyrt_arena *arena, const char *method, int max_length,
                      pyrt_error *error);
/* [audio] Fit the signal in frame.residual, to `floor_share` of its energy at most. The level of the signal
   makes no difference. The residual is left weighted. */
void pyrt_fitter_run(pyrt_fitter *self, double floor_share);
/* [audio] After a live run, turn a subframe's spectrum into its residual, with a share of each atom added
   back. */
void pyrt_fitter_finish(pyrt_fitter *self, pyrt_span span, const float *shares);

#endif

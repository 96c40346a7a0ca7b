/* The joint method: steady sinusoids, all solved together. Each round starts new ones at the residual's peaks
   and moves all frequencies under the window. A change is kept only if it lessens the error without the
   window. */
#include "fit/joint/edges.h"
#include "fit/joint/peaks.h"
#include "fit/method.h"
#include "fit/tuning.h"
#include "kernels/signal.h"
#include <math.h>
#include <string.h>

static const double FIRST_DAMPING = 0.01; /* after Marquardt */

typedef struct {
    pyrt_sinusoid *set;
    int count;
    float *residual[PYRT_MAX_CHANNELS]; /* the subframe less the set, unweighted */
    double error;                       /* its weighted energy */
} solution;

typedef struct {
    joint_effort effort;
    pyrt_seeder seeder;
    pyrt_newton newton;
    pyrt_edges edges;
    float *signal[PYRT_MAX_CHANNELS]; /* the subframe, unweighted */
    float *padded;                    /* scratch: the input of its transform */
    float *weighted;                  /* scratch: one channel of a trial's residual, weighted */
    solution best, trial;
} joint;

static void *create(pyrt_arena *arena, const pyrt_frame *frame) {
    joint *self = PYRT_TAKE(arena, joint, 1);
    if (!self)
        return NULL;
    self->effort = frame->live ? LIVE_JOINT : OFFLINE_JOINT;
    pyrt_seeder_init(&self->seeder, arena, frame);
    pyrt_newton_init(&self->newton, arena, frame);
    pyrt_edges_init(&self->edges, arena, frame);
    self->padded = PYRT_TAKE(arena, float, pyrt_next_pow2(frame->max_span));
    self->weighted = PYRT_TAKE(arena, float, frame->max_span);
    self->best.set = PYRT_TAKE(arena, pyrt_sinusoid, frame->max_atoms);
    self->trial.set = PYRT_TAKE(arena, pyrt_sinusoid, frame->max_atoms);
    for (int channel = 0; channel < frame->channels; channel++) {
        self->signal[channel] = PYRT_TAKE(arena, float, frame->max_span);
        self->best.residual[channel] = PYRT_TAKE(arena, float, frame->max_span);
        self->trial.residual[channel] = PYRT_TAKE(arena, float, frame->max_span);
    }
    return self;
}

static void copy(const pyrt_frame *frame, float *const *to, float *const *from, int n) {
    for (int channel = 0; channel < frame->channels; channel++)
        memcpy(to[channel], from[channel], (size_t)n * sizeof(float));
}

static void apply_weights(const pyrt_frame *frame, pyrt_span span, const float *from, float *restrict to) {
    for (int i = 0; i < span.length; i++)
        to[i] = from[i] * frame->weights[span.start + i];
}

static void load(joint *self, const pyrt_frame *frame, pyrt_span span) {
    PYRT_ASSERT(span.length <= frame->max_span);
    pyrt_frame unweighted = *frame;
    for (int channel = 0; channel < frame->channels; channel++) {
        unweighted.residual[channel] = self->signal[channel];
        float *restrict x = self->signal[channel];
        for (int i = 0; i < span.length; i++)
            x[i] = frame->residual[channel][span.start + i] / frame->weights[span.start + i];
    }
    if (span.length >= PYRT_NEWTON_MIN_SPAN)
        pyrt_newton_load(&self->newton, &unweighted, (pyrt_span){0, span.length}, self->padded);
    copy(frame, self->best.residual, self->signal, span.length);
    self->best.count = 0;
    self->best.error = pyrt_frame_energy(frame, span);
}

static void start_from_best(joint *self) {
    self->trial.count = self->best.count;
    memcpy(self->trial.set, self->best.set, (size_t)self->best.count * sizeof(pyrt_sinusoid));
}

/* Solve the trial's weights, given what they leave so far. If it is the best yet, the frame gets its
   residual. */
static bool evaluate(joint *self, pyrt_frame *frame, pyrt_span span, float *const *residual) {
    solution trial = self->trial;
    copy(frame, trial.residual, residual, span.length);
    pyrt_edges_fit(&self->edges, frame, trial.set, trial.count, trial.residual, span.length);
    trial.error = 0;
    for (int channel = 0; channel < frame->channels; channel++) {
        apply_weights(frame, span, trial.residual[channel], self->weighted);
        trial.error += frame->kernels->signal->energy(self->weighted, span.length);
    }
    if (!(trial.error < self->best.error))
        return false;
    self->trial = self->best;
    self->best = trial;
    for (int channel = 0; channel < frame->channels; channel++)
        apply_weights(frame, span, trial.residual[channel], frame->residual[channel] + span.start);
    return true;
}

static bool evaluate_from_zero(joint *self, pyrt_frame *frame, pyrt_span span) {
    for (int k = 0; k < self->trial.count; k++)
        self->trial.set[k] = (pyrt_sinusoid){.cycles = self->trial.set[k].cycles};
    return evaluate(self, frame, span, self->signal);
}

/* Move the trial's frequencies, and evaluate it. */
static bool refine_frequencies(joint *self, pyrt_frame *frame, pyrt_span span) {
    if (span.length < PYRT_NEWTON_MIN_SPAN)
        return false;
    self->trial.count =
        pyrt_newton_fit(&self->newton, self->trial.set, self->trial.count, self->effort.steps);
    return evaluate_from_zero(self, frame, span);
}

/* What changes within the subframe looks different under the window, so small sets go on without it. */
static void polish(joint *self, pyrt_frame *frame, pyrt_span span) {
    double damping = FIRST_DAMPING;
    for (int i = 0; i < self->effort.polish_steps && self->best.count <= PYRT_BAND; i++) {
        const double before = self->best.error;
        start_from_best(self);
        pyrt_edges_step(&self->edges, frame, self->trial.set, self->trial.count, self->best.residual,
                        span.length, damping);
        if (!evaluate_from_zero(self, frame, span))
            damping *= 20;
        else if (self->best.error > before * (1 - JOINT_POLISH_GAIN_SHARE))
            return;
        else
            damping /= 4;
    }
}

static double power_of(const pyrt_frame *frame, const pyrt_sinusoid *sinusoid) {
    double sum = 0;
    for (int part = 0; part < 2; part++)
        for (int channel = 0; channel < frame->channels; channel++)
            sum += sinusoid->weights[part][channel] * sinusoid->weights[part][channel] / 2;
    return sum;
}

/* An early round may have spent an atom on a misfit that later ones removed. */
static bool exchange(joint *self, pyrt_frame *frame, int subframe) {
    start_from_best(self);
    pyrt_sinusoid *set = self->trial.set;
    const int count = self->trial.count;
    PYRT_ASSERT(count > 0);
    int weakest = 0;
    for (int k = 1; k < count; k++)
        weakest = power_of(frame, set + k) < power_of(frame, set + weakest) ? k : weakest;
    memmove(set + weakest, set + weakest + 1, (size_t)(count - 1 - weakest) * sizeof *set);
    self->trial.count = pyrt_seeder_add(&self->seeder, frame, subframe, set, count - 1, count, count);
    if (!evaluate_from_zero(self, frame, frame->spans[subframe]))
        return refine_frequencies(self, frame, frame->spans[subframe]);
    start_from_best(self);
    refine_frequencies(self, frame, frame->spans[subframe]);
    polish(self, frame, frame->spans[subframe]);
    return true;
}

static void fit_subframe(void *state, pyrt_frame *frame, int subframe, int budget) {
    PYRT_ASSERT(frame->count + budget <= frame->max_atoms);
    joint *self = state;
    const pyrt_span span = frame->spans[subframe];
    const double floor_energy = frame->floor_energy * span.length / frame->length;
    const solution *best = &self->best;
    load(self, frame, span);
    for (int round = 0; round < self->effort.rounds && best->error > floor_energy; round++) {
        const int count = best->count;
        start_from_best(self);
        self->trial.count = pyrt_seeder_add(&self->seeder, frame, subframe, self->trial.set, count,
                                            count + 1 + (int)(count * self->effort.growth), budget);
        if (self->trial.count == count || !evaluate(self, frame, span, best->residual))
            break;
        start_from_best(self);
        refine_frequencies(self, frame, span);
        polish(self, frame, span);
        if (best->count == budget)
            break;
    }
    for (int i = 0; i < self->effort.exchanges && best->count == budget && best->error > floor_energy; i++)
        if (!exchange(self, frame, subframe))
            break;
    for (const pyrt_sinusoid *sinusoid = best->set; sinusoid < best->set + best->count; sinusoid++) {
        pyrt_fitted *atom = frame->atoms + frame->count++;
        *atom = (pyrt_fitted){.span = span,
                              .shape = {.cycles = sinusoid->cycles},
                              .energy = power_of(frame, sinusoid) * span.length};
        for (int channel = 0; channel < frame->channels; channel++) {
            atom->a[channel] = (float)sinusoid->weights[0][channel];
            atom->b[channel] = (float)sinusoid->weights[1][channel];
        }
    }
}

static void fit(void *state, pyrt_frame *frame) { pyrt_fit_each_subframe(state, frame, fit_subframe); }

const pyrt_method PYRT_JOINT = {"joint", create, pyrt_seeder_size, fit, NULL};

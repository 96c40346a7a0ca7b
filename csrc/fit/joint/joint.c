/* The joint method: steady sinusoids, all solved together. Each round starts new ones at the residual's peaks
   and moves all frequencies under the window. Only what lessens the error as it is played is kept. */
#include "fit/joint/edges.h"
#include "fit/joint/peaks.h"
#include "fit/method.h"
#include "kernels/signal.h"
#include <math.h>
#include <string.h>

/* How hard to try. */
typedef struct {
    int rounds;
    double growth; /* a round adds at least this share to the set, which bounds the rounds needed */
    int steps;     /* on the frequencies, in each round */
    int polish;    /* further steps with no window */
    int exchanges; /* of the weakest sinusoid for a new one, once the budget is spent */
} effort;

static const effort LIVE = {.rounds = 10, .growth = 0.34, .steps = 3};
static const effort CLOSE = {.rounds = 96, .growth = 0.125, .steps = 10, .polish = 6, .exchanges = 6};

static const double FIRST_DAMPING = 0.01; /* after Marquardt */
static const double POLISH_WORTH = 0.01;  /* of the error: a step that gains less is the last */

typedef struct {
    pyrt_sinusoid *set;
    int count;
    float *rest[PYRT_MAX_CHANNELS]; /* the piece less the set, unweighted */
    double error;                   /* its weighted energy */
} solution;

typedef struct {
    effort effort;
    pyrt_starts starts;
    pyrt_newton newton;
    pyrt_edges edges;
    float *signal[PYRT_MAX_CHANNELS]; /* the piece, unweighted */
    float *padded;                    /* scratch: the input of its transform */
    float *weighted;                  /* scratch: one channel of a trial's rest, weighted */
    solution best, trial;
} joint;

static void *create(pyrt_arena *arena, const pyrt_frame *frame) {
    joint *self = PYRT_TAKE(arena, joint, 1);
    if (!self)
        return NULL;
    self->effort = frame->live ? LIVE : CLOSE;
    pyrt_starts_init(&self->starts, arena, frame);
    pyrt_newton_init(&self->newton, arena, frame);
    pyrt_edges_init(&self->edges, arena, frame);
    self->padded = PYRT_TAKE(arena, float, pyrt_next_pow2(frame->max_span));
    self->weighted = PYRT_TAKE(arena, float, frame->max_span);
    self->best.set = PYRT_TAKE(arena, pyrt_sinusoid, frame->max_atoms);
    self->trial.set = PYRT_TAKE(arena, pyrt_sinusoid, frame->max_atoms);
    for (int channel = 0; channel < frame->channels; channel++) {
        self->signal[channel] = PYRT_TAKE(arena, float, frame->max_span);
        self->best.rest[channel] = PYRT_TAKE(arena, float, frame->max_span);
        self->trial.rest[channel] = PYRT_TAKE(arena, float, frame->max_span);
    }
    return self;
}

static void copy(const pyrt_frame *frame, float *const *to, float *const *from, int n) {
    for (int channel = 0; channel < frame->channels; channel++)
        memcpy(to[channel], from[channel], (size_t)n * sizeof(float));
}

static void weigh(const pyrt_frame *frame, pyrt_span span, const float *from, float *restrict to) {
    for (int i = 0; i < span.length; i++)
        to[i] = from[i] * frame->weights[span.start + i];
}

static void load(joint *self, const pyrt_frame *frame, pyrt_span span) {
    PYRT_ASSERT(span.length <= frame->max_span);
    pyrt_frame plain = *frame;
    for (int channel = 0; channel < frame->channels; channel++) {
        plain.residual[channel] = self->signal[channel];
        float *restrict x = self->signal[channel];
        for (int i = 0; i < span.length; i++)
            x[i] = frame->residual[channel][span.start + i] / frame->weights[span.start + i];
    }
    if (span.length >= PYRT_NEWTON_MIN_SPAN)
        pyrt_newton_load(&self->newton, &plain, (pyrt_span){0, span.length}, self->padded);
    copy(frame, self->best.rest, self->signal, span.length);
    self->best.count = 0;
    self->best.error = pyrt_frame_energy(frame, span);
}

static void start_from_best(joint *self) {
    self->trial.count = self->best.count;
    memcpy(self->trial.set, self->best.set, (size_t)self->best.count * sizeof(pyrt_sinusoid));
}

/* Solve the trial's weights, given what they leave so far. If it is the best yet, the frame gets its rest. */
static bool judge(joint *self, pyrt_frame *frame, pyrt_span span, float *const *rest) {
    solution trial = self->trial;
    copy(frame, trial.rest, rest, span.length);
    pyrt_edges_fit(&self->edges, frame, trial.set, trial.count, trial.rest, span.length);
    trial.error = 0;
    for (int channel = 0; channel < frame->channels; channel++) {
        weigh(frame, span, trial.rest[channel], self->weighted);
        trial.error += frame->kernels->signal->energy(self->weighted, span.length);
    }
    if (!(trial.error < self->best.error))
        return false;
    self->trial = self->best;
    self->best = trial;
    for (int channel = 0; channel < frame->channels; channel++)
        weigh(frame, span, trial.rest[channel], frame->residual[channel] + span.start);
    return true;
}

static bool judge_afresh(joint *self, pyrt_frame *frame, pyrt_span span) {
    for (int k = 0; k < self->trial.count; k++)
        self->trial.set[k] = (pyrt_sinusoid){.cycles = self->trial.set[k].cycles};
    return judge(self, frame, span, self->signal);
}

/* Move the trial's frequencies, and judge it. */
static bool tune(joint *self, pyrt_frame *frame, pyrt_span span) {
    if (span.length < PYRT_NEWTON_MIN_SPAN)
        return false;
    self->trial.count =
        pyrt_newton_fit(&self->newton, self->trial.set, self->trial.count, self->effort.steps);
    return judge_afresh(self, frame, span);
}

/* What changes within the piece looks different under the window, so small sets go on without it. */
static void polish(joint *self, pyrt_frame *frame, pyrt_span span) {
    double damping = FIRST_DAMPING;
    for (int i = 0; i < self->effort.polish && self->best.count <= PYRT_BAND; i++) {
        const double before = self->best.error;
        start_from_best(self);
        pyrt_edges_step(&self->edges, frame, self->trial.set, self->trial.count, self->best.rest, span.length,
                        damping);
        if (!judge_afresh(self, frame, span))
            damping *= 20;
        else if (self->best.error > before * (1 - POLISH_WORTH))
            return;
        else
            damping /= 4;
    }
}

static double power_of(const pyrt_frame *frame, const pyrt_sinusoid *one) {
    double sum = 0;
    for (int part = 0; part < 2; part++)
        for (int channel = 0; channel < frame->channels; channel++)
            sum += one->weights[part][channel] * one->weights[part][channel] / 2;
    return sum;
}

/* An early round may have spent an atom on a misfit that later ones removed. */
static bool exchange(joint *self, pyrt_frame *frame, int piece) {
    start_from_best(self);
    pyrt_sinusoid *set = self->trial.set;
    const int count = self->trial.count;
    PYRT_ASSERT(count > 0);
    int weakest = 0;
    for (int k = 1; k < count; k++)
        weakest = power_of(frame, set + k) < power_of(frame, set + weakest) ? k : weakest;
    memmove(set + weakest, set + weakest + 1, (size_t)(count - 1 - weakest) * sizeof *set);
    self->trial.count = pyrt_starts_add(&self->starts, frame, piece, set, count - 1, count, count);
    if (!judge_afresh(self, frame, frame->spans[piece]))
        return tune(self, frame, frame->spans[piece]);
    start_from_best(self);
    tune(self, frame, frame->spans[piece]);
    polish(self, frame, frame->spans[piece]);
    return true;
}

static void fit_piece(void *state, pyrt_frame *frame, int piece, int budget) {
    PYRT_ASSERT(frame->count + budget <= frame->max_atoms);
    joint *self = state;
    const pyrt_span span = frame->spans[piece];
    const double floor_energy = frame->floor_energy * span.length / frame->length;
    const solution *best = &self->best;
    load(self, frame, span);
    for (int round = 0; round < self->effort.rounds && best->error > floor_energy; round++) {
        const int count = best->count;
        start_from_best(self);
        self->trial.count = pyrt_starts_add(&self->starts, frame, piece, self->trial.set, count,
                                            count + 1 + (int)(count * self->effort.growth), budget);
        if (self->trial.count == count || !judge(self, frame, span, best->rest))
            break;
        start_from_best(self);
        tune(self, frame, span);
        polish(self, frame, span);
        if (best->count == budget)
            break;
    }
    for (int i = 0; i < self->effort.exchanges && best->count == budget && best->error > floor_energy; i++)
        if (!exchange(self, frame, piece))
            break;
    for (const pyrt_sinusoid *one = best->set; one < best->set + best->count; one++) {
        pyrt_fitted *atom = frame->atoms + frame->count++;
        *atom = (pyrt_fitted){
            .span = span, .shape = {.cycles = one->cycles}, .energy = power_of(frame, one) * span.length};
        for (int channel = 0; channel < frame->channels; channel++) {
            atom->a[channel] = (float)one->weights[0][channel];
            atom->b[channel] = (float)one->weights[1][channel];
        }
    }
}

static void fit(void *state, pyrt_frame *frame) { pyrt_fit_each_piece(state, frame, fit_piece); }

const pyrt_method PYRT_JOINT = {"joint", create, pyrt_starts_size, fit, NULL};

#include "shape/attack_shaper.h"
#include "shape/tuning.h"

static const double SETTLED_GAIN_ERROR = 1e-4;

static void init(void *stage, pyrt_arena *arena, const pyrt_stage_setup *setup) {
    pyrt_attack_shaper *self = stage;
    pyrt_change_init(&self->change, arena, PYRT_MULTIPLY, PYRT_STEM_COUNT, setup->config->channels,
                     setup->longest);
    self->sample_rate = setup->config->sample_rate;
    self->fade = setup->fade;
    self->smoothing = pyrt_smoother_coefficient(ATTACK_SMOOTHING_SECONDS * self->sample_rate);
}

static void reset(void *stage) {
    pyrt_attack_shaper *self = stage;
    self->fresh = true;
    self->envelope = 0;
    self->risen = self->fade;
    self->age = 1 + ATTACK_RELEASE_HOLDS;
}

static void advance(pyrt_attack_shaper *self, int n, double pace) {
    const int rising = pyrt_min(n, self->fade - self->risen);
    self->risen += rising;
    self->age = fmin(self->age + (n - rising) * pace, 1 + ATTACK_RELEASE_HOLDS);
    self->envelope =
        self->risen < self->fade
            ? self->from + (1 - self->from) * pyrt_smooth_step((float)self->risen / (float)self->fade)
            : 1 - pyrt_smooth_step((float)((self->age - 1) / ATTACK_RELEASE_HOLDS));
}

static const pyrt_change *plan_segment(void *stage, pyrt_plan *plan) {
    pyrt_attack_shaper *self = stage;
    const int n = plan->segment.length;
    const double wanted = plan->params[PYRT_ATTACK_DB] * log(10) / 20;
    const double pace = 1000 / (plan->params[PYRT_ATTACK_MS] * self->sample_rate);
    const bool resting = self->age == 1 + ATTACK_RELEASE_HOLDS;
    if (self->fresh || resting || pyrt_smoother_error(&self->nepers, wanted) < SETTLED_GAIN_ERROR)
        self->nepers = pyrt_smoother_at(wanted);
    self->fresh = false;
    if (plan->segment.hit) {
        self->from = self->envelope;
        self->risen = 0;
        self->age = 0;
    }
    if ((resting && !plan->segment.hit) || (!wanted && !pyrt_smoother_error(&self->nepers, 0))) {
        advance(self, n, pace);
        return NULL;
    }
    for (int i = 0; i < n; i++) {
        advance(self, 1, pace);
        const float nepers = (float)pyrt_smoother_step(&self->nepers, wanted, self->smoothing);
        self->change.gains[i] = expf(nepers * self->envelope);
    }
    return &self->change;
}

const pyrt_stage PYRT_ATTACK_STAGE = {init, reset, plan_segment};

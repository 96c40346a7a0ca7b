#include "shape/attack_shaper.h"
#include <math.h>

static const double GLIDE_SECONDS = 0.004; /* for each of two poles: one alone would leave a corner */
static const double EASING = 2;            /* holds */
static const float ARRIVED = 1e-4f;

void pyrt_attack_shaper_init(pyrt_attack_shaper *self, pyrt_arena *arena, const pyrt_config *config, int fade,
                             int longest) {
    pyrt_gain_line_init(&self->line, arena, config->channels, PYRT_STEM_COUNT, longest);
    self->sample_rate = config->sample_rate;
    self->fade = fade;
    self->glide = (float)(1 - exp(-1 / (GLIDE_SECONDS * config->sample_rate)));
}

void pyrt_attack_shaper_reset(pyrt_attack_shaper *self) {
    self->fresh = true;
    self->height = 0;
    self->risen = self->fade;
    self->age = 1 + EASING;
}

static void advance(pyrt_attack_shaper *self, int n, double pace) {
    const int rising = pyrt_min(n, self->fade - self->risen);
    self->risen += rising;
    self->age = fmin(self->age + (n - rising) * pace, 1 + EASING);
    self->height =
        self->risen < self->fade
            ? self->from + (1 - self->from) * pyrt_smooth_step((float)self->risen / (float)self->fade)
            : 1 - pyrt_smooth_step((float)((self->age - 1) / EASING));
}

const pyrt_gain_line *pyrt_attack_shaper_plan(pyrt_attack_shaper *self, int n, bool hit, double decibels,
                                              double hold_ms) {
    const float wanted = (float)(decibels * log(10) / 20);
    const double pace = 1000 / (hold_ms * self->sample_rate);
    const bool resting = self->age == 1 + EASING;
    if (self->fresh || resting || fabsf(wanted - self->nepers) + fabsf(wanted - self->easing) < ARRIVED)
        self->nepers = self->easing = wanted;
    self->fresh = false;
    if (hit) {
        self->from = self->height;
        self->risen = 0;
        self->age = 0;
    }
    self->line.idle = (resting && !hit) || (!wanted && !self->nepers && !self->easing);
    if (self->line.idle)
        advance(self, n, pace);
    for (int i = 0; !self->line.idle && i < n; i++) {
        advance(self, 1, pace);
        self->easing += self->glide * (wanted - self->easing);
        self->nepers += self->glide * (self->easing - self->nepers);
        self->line.gains[i] = expf(self->nepers * self->height);
    }
    return &self->line;
}

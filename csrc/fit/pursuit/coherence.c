#include "fit/pursuit/coherence.h"
#include <math.h>

void pyrt_coherence_init(pyrt_coherence *self, pyrt_arena *arena, int atoms) {
    float **arrays[] = {&self->start,  &self->end,   &self->per_length,
                        &self->cycles, &self->width, &self->shares};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        *arrays[i] = PYRT_TAKE(arena, float, atoms);
}

/* An atom's bandwidth in cycles, beyond that of a steady sinusoid. */
static float bandwidth_of(const pyrt_shape *shape) {
    return 0.15f * fabsf(shape->slope) + 0.3f * fabsf(shape->sweep);
}

void pyrt_coherence_update(pyrt_coherence *self, int index, const pyrt_fitted *atom) {
    self->start[index] = (float)atom->span.start;
    self->end[index] = (float)(atom->span.start + atom->span.length);
    self->per_length[index] = 1 / (float)atom->span.length;
    self->cycles[index] = (float)atom->shape.cycles;
    self->width[index] = bandwidth_of(&atom->shape);
}

const float *pyrt_coherence_of(pyrt_coherence *self, pyrt_span span, const pyrt_shape *shape, int from,
                               int to) {
    const float start = (float)span.start, end = (float)(span.start + span.length);
    const float per_length = 1 / (float)span.length, cycles = (float)shape->cycles,
                own_width = bandwidth_of(shape);
    const pyrt_coherence others = *self;
    float *restrict shares = self->shares;
    /* The count is rounded up to a multiple of four, within the arrays' slack, so that the loop has no
       tail. */
    for (int i = from, last = from + ((to - from + 3) & -4); i < last; i++) {
        const float overlap = pyrt_maxf(pyrt_minf(end, others.end[i]) - pyrt_maxf(start, others.start[i]), 0);
        const float own = overlap * per_length, other = overlap * others.per_length[i];
        const float distance = cycles * own - others.cycles[i] * other;
        const float width = 1 + own_width * own + others.width[i] * other;
        shares[i] = own * other * width * width / (width * width + distance * distance);
    }
    return shares;
}

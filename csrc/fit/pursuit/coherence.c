#include "fit/pursuit/coherence.h"
#include <math.h>

void pyrt_coherence_init(pyrt_coherence *self, pyrt_arena *arena, const pyrt_frame *frame) {
    pyrt_atom_places *places = &self->places;
    float **arrays[] = {&places->start,  &places->end,   &places->per_length,
                        &places->cycles, &places->width, &self->shares};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        *arrays[i] = PYRT_TAKE(arena, float, frame->max_atoms);
    self->kernels = frame->kernels;
}

static pyrt_atom_place place_of(pyrt_span span, const pyrt_shape *shape) {
    return (pyrt_atom_place){.start = (float)span.start,
                             .end = (float)(span.start + span.length),
                             .per_length = 1 / (float)span.length,
                             .cycles = (float)shape->cycles,
                             .width = 0.15f * fabsf(shape->slope) + 0.3f * fabsf(shape->sweep)};
}

void pyrt_coherence_update(pyrt_coherence *self, int index, const pyrt_fitted *atom) {
    const pyrt_atom_place place = place_of(atom->span, &atom->shape);
    self->places.start[index] = place.start;
    self->places.end[index] = place.end;
    self->places.per_length[index] = place.per_length;
    self->places.cycles[index] = place.cycles;
    self->places.width[index] = place.width;
}

const float *pyrt_coherence_of(pyrt_coherence *self, pyrt_span span, const pyrt_shape *shape, int from,
                               int to) {
    const pyrt_atom_place place = place_of(span, shape);
    self->kernels->atom->coherence(&place, &self->places, from, to, self->shares);
    return self->shares;
}

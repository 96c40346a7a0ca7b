#include "fit/pursuit/node_table.h"
#include "kernels/signal.h"
#include "kernels/spectrum.h"
#include <math.h>
#include <string.h>

enum {
    NODES = PYRT_NODES,
    BLOCK = PYRT_NODE_BLOCK,
    FADE_SAMPLES = 16,  /* a fade keeps this many after decimation, so its skirts alias about 95 dB down */
    MIN_SAMPLES = 32,   /* a span keeps at least this many, if it has them */
    COUPLED_CYCLES = 6, /* further from either end, an image is left to the next fit */
    READ_CYCLES = 8,    /* a carrier is read this far on each side; the next fit takes up the error */
    MAX_TAPER_BINS = 64,
};

static const float TAPER_ENERGY_RATIO = 4; /* the energy that a taper leaves, over that of a sharp cut */

_Static_assert(PYRT_COUPLINGS <= 32, "each coupling needs a bit");
_Static_assert(3 * COUPLED_CYCLES < PYRT_COUPLINGS - 1, "carriers are a third of a cycle apart at least");

static int in_blocks(int bins) { return (bins + BLOCK - 1) / BLOCK * BLOCK; }

void pyrt_node_table_init(pyrt_node_table *self, pyrt_arena *arena, const pyrt_frame *frame) {
    const int max_step = pyrt_max(frame->fade / FADE_SAMPLES, 1);
    /* A short span has finer samples, and may be padded much further. */
    const int points = pyrt_max(pyrt_frame_live_size(frame, frame->max_span) / max_step,
                                pyrt_frame_live_size(frame, 2 * MIN_SAMPLES));
    const int count = in_blocks(pyrt_max(frame->max_span / max_step + 1, 2 * MIN_SAMPLES));
    *self = (pyrt_node_table){.kernels = frame->kernels,
                              .fft = frame->fft,
                              .max_step = max_step,
                              .shape_stride = count,
                              .max_points = points};
    self->window = PYRT_TAKE(arena, float, frame->max_span);
    self->weights = PYRT_TAKE(arena, float, count);
    self->times = PYRT_TAKE(arena, float, count);
    self->scratch = PYRT_TAKE(arena, float, 3 * count);
    self->padded = PYRT_TAKE(arena, float, points);
    self->shapes = PYRT_TAKE(arena, float, (NODES + 1) * count);
    self->re = PYRT_TAKE(arena, float, points / 2 + 1);
    self->im = PYRT_TAKE(arena, float, points / 2 + 1);
    self->blocks = PYRT_TAKE(arena, pyrt_node_block, points / 2 / BLOCK + 1);
    self->skirts = PYRT_TAKE(arena, float, points / 2 / BLOCK + 1);
}

/* The table's samples lie whole steps from the span's middle one. */
static int first_sample(const pyrt_node_table *self) { return self->length / 2 % self->step; }
static int count_before(const pyrt_node_table *self) { return self->length / 2 / self->step; }

bool pyrt_node_table_matches(const pyrt_node_table *self, const float *weights, int length) {
    return length == self->length && !memcmp(weights, self->window, (size_t)length * sizeof *weights);
}

/* Of the polynomials that are orthonormal under the squared window. */
static pyrt_recurrence find_recurrence(pyrt_node_table *self) {
    const int n = self->count, stride = self->shape_stride;
    const float *times = self->times;
    float *before = self->scratch, *now = before + stride, *restrict timed = now + stride;
    pyrt_recurrence rule;
    memset(self->scratch, 0, (size_t)(3 * stride) * sizeof(float));
    memcpy(now, self->weights, (size_t)n * sizeof *now);
    for (int j = 0; j < NODES; j++) {
        const float size = sqrtf(self->kernels->signal->energy(now, n)), normalize = 1 / size;
        for (int i = 0; i < n; i++) {
            now[i] *= normalize;
            timed[i] = now[i] * times[i];
        }
        double dots[2];
        self->kernels->atom->dots(now, now, timed, n, dots);
        const float alpha = rule.alpha[j] = (float)dots[0], beta = rule.beta[j] = j ? size : 0;
        float *restrict next = before;
        for (int i = 0; i < n; i++)
            next[i] = timed[i] - alpha * now[i] - beta * next[i];
        before = now;
        now = next;
    }
    return rule;
}

/* Each shape is the window times the distances from all other nodes: first those before, then those after. */
static void make_shapes(pyrt_node_table *self) {
    const int n = self->count, stride = self->shape_stride;
    const float *times = self->times, *nodes = self->quadrature.times;
    float *restrict after = self->scratch;
    for (int row = 0; row <= NODES; row++)
        memset(self->shapes + row * stride + n, 0, (size_t)(in_blocks(n) - n) * sizeof(float));
    memcpy(self->shapes, self->weights, (size_t)n * sizeof(float));
    for (int node = 1; node < NODES; node++) {
        float *restrict shape = self->shapes + node * stride;
        const float *last = shape - stride, time = nodes[node - 1];
        for (int i = 0; i < n; i++)
            shape[i] = last[i] * (times[i] - time);
    }
    for (int i = 0; i < n; i++)
        after[i] = 1;
    for (int node = NODES - 1; node >= 0; node--) {
        float *restrict shape = self->shapes + node * stride;
        const float time = nodes[node];
        for (int i = 0; i < n; i++) {
            shape[i] *= after[i];
            after[i] *= time - times[i];
        }
        double dots[2];
        self->kernels->atom->dots(shape, self->weights, shape, n, dots);
        const float normalize = (float)(1 / sqrt(dots[0]));
        for (int i = 0; i < n; i++)
            shape[i] *= normalize;
        self->quadrature.roots[node] = (float)(dots[1] * normalize * sqrt(self->step));
        self->last_scales[node] = node % 2 ? normalize : -normalize;
    }
    float *restrict last = self->shapes + NODES * stride;
    for (int i = 0; i < n; i++)
        last[i] = self->weights[i] * after[i];
}

/* The middle of `padded` stays zero from one shape to the next. */
static void transform(pyrt_node_table *self, const float *shape) {
    const int points = 2 * self->half_width, before = count_before(self), after = self->count - before;
    const float scale = sqrtf((float)self->step);
    float *restrict padded = self->padded;
    for (int i = 0; i < after; i++)
        padded[i] = scale * shape[before + i];
    for (int i = 0; i < before; i++)
        padded[points - before + i] = scale * shape[i];
    pyrt_fft_forward(self->fft, points, padded, self->re, self->im);
}

static void measure_skirts(pyrt_node_table *self) {
    const int half_width = self->half_width, blocks = half_width / BLOCK;
    transform(self, self->weights);
    self->kernels->spectrum->power(self->re, self->im, self->re, half_width, false);
    self->kernels->spectrum->totals(self->re, BLOCK, blocks, self->skirts);
    self->skirts[blocks] = 0;
    for (int block = blocks - 1; block >= 0; block--)
        self->skirts[block] = self->skirts[block + 1] + self->skirts[block] / (float)half_width;
    for (int end = 0; end < 2; end++) {
        const float root = self->quadrature.roots[end * (NODES - 1)];
        self->end_weights[end] = TAPER_ENERGY_RATIO / (4 * root * root);
    }
}

/* A further block holds only the last bin, which lies on both sides as bin 0 does. */
static void make_blocks(pyrt_node_table *self) {
    pyrt_node_block *last = self->blocks + self->half_width / BLOCK;
    memset(last, 0, sizeof *last);
    for (int node = 0; node < NODES; node++) {
        transform(self, self->shapes + node * self->shape_stride);
        const float *re = self->re, *im = self->im;
        for (pyrt_node_block *block = self->blocks; block < last; block++, re += BLOCK, im += BLOCK) {
            memcpy(block->re[node], re, sizeof block->re[node]);
            memcpy(block->im[node], im, sizeof block->im[node]);
        }
        self->blocks->re[node][0] /= 2;
        last->re[node][0] = *re / 2;
    }
}

void pyrt_node_table_build(pyrt_node_table *self, const float *weights, int length, int size) {
    PYRT_ASSERT(length > NODES);
    self->length = length;
    self->size = size;
    self->step = self->max_step;
    while (self->step > 1 && length < MIN_SAMPLES * self->step)
        self->step /= 2;
    const int step = self->step, first = first_sample(self), before = count_before(self);
    self->count = (length - 1 - first) / step + 1;
    self->half_width = size / step / 2;
    self->grid = size / pyrt_next_pow2(length + length / 2);
    self->coupled = 0;
    self->carriers_per_cycle = (double)size / (length * self->grid);
    memcpy(self->window, weights, (size_t)length * sizeof *weights);
    PYRT_ASSERT(self->count <= self->shape_stride && 2 * self->half_width <= self->max_points);
    for (int i = 0; i < self->count; i++)
        self->weights[i] = weights[first + i * step];
    for (int i = 0, n = self->count; i < n; i++)
        self->times[i] = (float)((i - before) * step) / (float)length;
    const pyrt_recurrence rule = find_recurrence(self);
    self->kernels->node->roots(&rule, self->quadrature.times);
    make_shapes(self);
    memset(self->padded, 0, (size_t)(2 * self->half_width) * sizeof *self->padded);
    measure_skirts(self);
    make_blocks(self);
}

int pyrt_node_table_carrier(const pyrt_node_table *self, double cycles) {
    return self->grid * (int)(cycles * self->carriers_per_cycle + 0.5);
}

/* Each entry sums the product of two shapes under the image's phasor. Times the distance between their nodes,
   that product is a difference of their products with the last row, so 16 sums give all 64. */
static void couple(pyrt_node_table *self, int bins, pyrt_nodes coupling[NODES]) {
    const float step = (float)(2 * bins * self->step) / (float)self->size;
    const float *times = self->quadrature.times, *scales = self->last_scales;
    pyrt_nodes diagonal, last;
    self->kernels->node->couple(self->shapes, self->shape_stride, self->count,
                                -step * (float)count_before(self), step, self->scratch, &diagonal, &last);
    for (int i = 0; i < NODES; i++) {
        pyrt_nodes row;
        for (int j = 0; j < NODES; j++) {
            const float inverse = 1 / (times[i] - times[j] + (float)(i == j));
            row.re[j] = (scales[j] * last.re[i] - scales[i] * last.re[j]) * inverse;
            row.im[j] = (scales[j] * last.im[i] - scales[i] * last.im[j]) * inverse;
        }
        coupling[i] = row;
        coupling[i].re[i] = diagonal.re[i];
        coupling[i].im[i] = diagonal.im[i];
    }
}

const pyrt_nodes *pyrt_node_table_coupling(pyrt_node_table *self, int carrier) {
    /* A high carrier has its image beyond the Nyquist frequency. Such carriers are rare, and share one
       entry. */
    const bool high = carrier > self->size / 4;
    const int bins = high ? carrier - self->size / 2 : carrier;
    if ((high ? -bins : bins) * self->length > COUPLED_CYCLES * self->size)
        return NULL;
    const int index = high ? PYRT_COUPLINGS - 1 : bins / self->grid;
    PYRT_ASSERT(high || index < PYRT_COUPLINGS - 1);
    if (high || !(self->coupled >> index & 1)) {
        couple(self, bins, self->couplings[index]);
        self->coupled |= 1u << index;
    }
    return self->couplings[index];
}

void pyrt_node_table_read(const pyrt_node_table *self, pyrt_spectra *spectra, int carrier,
                          pyrt_nodes *nodes) {
    const int wanted = in_blocks(READ_CYCLES * self->size / self->length);
    const int half_width = pyrt_min(wanted, self->half_width);
    const float scale = 1 / (float)self->size;
    pyrt_spectra_mirror(spectra, carrier - half_width + 1, carrier + half_width);
    for (int channel = 0; channel < spectra->channels; channel++)
        self->kernels->node->correlate(self->blocks, half_width / BLOCK, spectra->re[channel] + carrier,
                                       spectra->im[channel] + carrier, scale, nodes + channel);
}

/* The skirts come from the fades, so they go with the envelope at its ends. */
static int blocks_for(const pyrt_node_table *self, const pyrt_nodes *nodes, const pyrt_node_weights *weights,
                      double negligible) {
    float power = 0, level = 0;
    for (int end = 0, node = 0; end < 2; end++, node = NODES - 1)
        power +=
            self->end_weights[end] * (nodes->re[node] * nodes->re[node] + nodes->im[node] * nodes->im[node]);
    for (int i = 0; i < weights->count; i++)
        level += weights->a[i] * weights->a[i] + weights->b[i] * weights->b[i];
    int blocks = 1;
    while (level * power * self->skirts[blocks] > (float)negligible)
        blocks++;
    return blocks;
}

void pyrt_node_table_subtract(const pyrt_node_table *self, pyrt_spectra *spectra, int carrier,
                              const pyrt_nodes *nodes, const pyrt_node_weights *weights, double negligible) {
    const int blocks = blocks_for(self, nodes, weights, negligible), half_width = blocks * BLOCK;
    /* Skirts that are cut off sharply would ring through the whole span. A table of every bin needs no
       taper. */
    const bool whole = 2 * half_width == self->size;
    const pyrt_node_target target = {.re = spectra->re + weights->first,
                                     .im = spectra->im + weights->first,
                                     .a = weights->a,
                                     .b = weights->b,
                                     .channels = weights->count,
                                     .last = self->size / 2,
                                     .carrier = carrier,
                                     .blocks = blocks + whole,
                                     .half_width = whole ? 4 * half_width : half_width,
                                     .taper = pyrt_min(half_width / 2, MAX_TAPER_BINS)};
    self->kernels->node->subtract(self->blocks, nodes, &target);
}

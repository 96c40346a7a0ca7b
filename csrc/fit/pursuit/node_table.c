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
    BISECTIONS = 22,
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
                              .stride = points + BLOCK};
    self->weights = PYRT_TAKE(arena, float, count);
    self->times = PYRT_TAKE(arena, float, count);
    self->scratch = PYRT_TAKE(arena, float, 3 * count);
    self->padded = PYRT_TAKE(arena, float, points);
    self->shapes = PYRT_TAKE(arena, float, NODES *count);
    self->spectra = PYRT_TAKE(arena, float, 2 * NODES * self->stride);
    self->skirts = PYRT_TAKE(arena, float, points / 2 / BLOCK + 1);
}

/* The table's samples lie whole steps from the span's middle one. */
static int first_sample(const pyrt_node_table *self) { return self->length / 2 % self->step; }
static int count_before(const pyrt_node_table *self) { return self->length / 2 / self->step; }

bool pyrt_node_table_matches(const pyrt_node_table *self, const float *weights, int length) {
    if (length != self->length)
        return false;
    weights += first_sample(self);
    for (int i = 0; i < self->count; i++)
        if (weights[i * self->step] != self->weights[i])
            return false;
    return true;
}

/* The polynomials that are orthonormal under the squared window obey
   beta[j + 1] * p[j + 1] = (t - alpha[j]) * p[j] - beta[j] * p[j - 1]. */
typedef struct {
    float alpha[NODES], beta[NODES];
} recurrence;

static recurrence find_recurrence(pyrt_node_table *self) {
    const int n = self->count, stride = self->shape_stride;
    const float *times = self->times;
    float *before = self->scratch, *now = before + stride, *restrict timed = now + stride;
    recurrence rule;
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

/* The nodes are the roots of the next polynomial. Bisection finds them by Sturm's rule: the series changes
   sign at a time as often as there are roots above it. */
static void find_nodes(const recurrence *rule, float times[NODES]) {
    float half = 0.25f;
    memset(times, 0, NODES * sizeof *times);
    for (int round = 0; round < BISECTIONS; round++, half /= 2) {
        float before[NODES], now[NODES], above[NODES];
        for (int i = 0; i < NODES; i++) {
            before[i] = 0;
            now[i] = 1;
            above[i] = (float)(i + 1 - NODES);
        }
        for (int j = 0; j < NODES; j++)
            for (int i = 0; i < NODES; i++) {
                const float next =
                    (times[i] - rule->alpha[j]) * now[i] - rule->beta[j] * rule->beta[j] * before[i];
                above[i] += (next < 0) != (now[i] < 0) ? 1.0f : 0.0f;
                before[i] = now[i];
                now[i] = next;
            }
        for (int i = 0; i < NODES; i++)
            times[i] += above[i] > 0 ? half : -half;
    }
}

/* Each shape is the window times the distances from all other nodes: first those before, then those after. */
static void make_shapes(pyrt_node_table *self) {
    const int n = self->count, stride = self->shape_stride;
    const float *times = self->times, *nodes = self->quadrature.times;
    float *restrict after = self->scratch;
    memset(self->shapes, 0, (size_t)(NODES * stride) * sizeof(float));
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
    }
}

/* Bin 0 of the first row. */
static float *middle_of(const pyrt_node_table *self) { return self->spectra + self->half_width; }

static void transform(pyrt_node_table *self, const float *shape, float *re, float *im) {
    const int points = 2 * self->half_width, before = count_before(self), after = self->count - before;
    const float scale = sqrtf((float)self->step);
    float *restrict padded = self->padded;
    for (int i = 0; i < after; i++)
        padded[i] = scale * shape[before + i];
    memset(padded + after, 0, (size_t)(points - self->count) * sizeof *padded);
    for (int i = 0; i < before; i++)
        padded[points - before + i] = scale * shape[i];
    pyrt_fft_forward(self->fft, points, padded, re, im);
}

static void make_spectra(pyrt_node_table *self) {
    const int half_width = self->half_width, blocks = half_width / BLOCK;
    float *re = middle_of(self), *im = re + self->stride;
    transform(self, self->weights, re, im);
    self->kernels->spectrum->power(re, im, re, half_width, false);
    self->kernels->spectrum->totals(re, BLOCK, blocks, self->skirts);
    self->skirts[blocks] = 0;
    for (int block = blocks - 1; block >= 0; block--)
        self->skirts[block] = self->skirts[block + 1] + self->skirts[block] / (float)half_width;
    for (int node = 0; node < NODES; node++, re += 2 * self->stride, im += 2 * self->stride) {
        transform(self, self->shapes + node * self->shape_stride, re, im);
        self->kernels->spectrum->reflect(re + half_width, 1, half_width, re - half_width);
        self->kernels->spectrum->reflect(im + half_width, -1, half_width, im - half_width);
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
    PYRT_ASSERT(self->count <= self->shape_stride && 2 * self->half_width + BLOCK <= self->stride);
    for (int i = 0; i < self->count; i++)
        self->weights[i] = weights[first + i * step];
    for (int i = 0, n = self->count; i < n; i++)
        self->times[i] = (float)((i - before) * step) / (float)length;
    const recurrence rule = find_recurrence(self);
    find_nodes(&rule, self->quadrature.times);
    make_shapes(self);
    make_spectra(self);
}

int pyrt_node_table_carrier(const pyrt_node_table *self, double cycles) {
    return self->grid * (int)(cycles * self->size / (self->length * self->grid) + 0.5);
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
        const float step = (float)(2 * bins * self->step) / (float)self->size;
        self->kernels->node->couple(self->shapes, self->shape_stride, self->count,
                                    -step * (float)count_before(self), step, self->scratch,
                                    self->couplings[index]);
        self->coupled |= 1u << index;
    }
    return self->couplings[index];
}

void pyrt_node_table_read(const pyrt_node_table *self, pyrt_spectra *spectra, int carrier,
                          pyrt_nodes *nodes) {
    const int wanted = in_blocks(READ_CYCLES * self->size / self->length);
    const int half_width = pyrt_min(wanted, self->half_width), from = carrier - half_width;
    const float scale = 1 / (float)self->size;
    pyrt_spectra_mirror(spectra, from, carrier + half_width);
    for (int channel = 0; channel < spectra->channels; channel++)
        self->kernels->node->correlate(middle_of(self) - half_width, self->stride,
                                       spectra->re[channel] + from, spectra->im[channel] + from,
                                       2 * half_width, scale, nodes + channel);
}

/* The skirts come from the fades, so they go with the envelope at its ends. */
static int half_width_for(const pyrt_node_table *self, const pyrt_nodes *nodes, int channels,
                          double negligible) {
    float power = 0;
    for (int node = 0; node < NODES; node += NODES - 1) {
        float sum = 0;
        for (const pyrt_nodes *channel = nodes; channel < nodes + channels; channel++)
            sum += channel->re[node] * channel->re[node] + channel->im[node] * channel->im[node];
        power += sum / (4 * self->quadrature.roots[node] * self->quadrature.roots[node]);
    }
    const float max_skirt = (float)negligible / (TAPER_ENERGY_RATIO * power + 1e-30f);
    int blocks = 1;
    for (int block = 1, count = self->half_width / BLOCK; block < count; block++)
        blocks += self->skirts[block] > max_skirt;
    return blocks * BLOCK;
}

/* One side of a real signal's spectrum, as far as it falls among the bins. */
static void subtract_side(const pyrt_node_table *self, int carrier, int half_width, const pyrt_nodes *nodes,
                          float sign, float *re, float *im) {
    const int from = pyrt_max(-half_width, -carrier & -BLOCK),
              to = pyrt_min(half_width, self->size / 2 + 1 - carrier);
    if (from >= to)
        return;
    /* Skirts that are cut off sharply would ring through the whole span. A table of every bin needs no
       taper. */
    const bool whole = 2 * half_width == self->size;
    const pyrt_node_taper taper = {from, whole ? 2 * half_width : half_width,
                                   pyrt_min(half_width / 2, MAX_TAPER_BINS)};
    self->kernels->node->subtract(middle_of(self) + from, self->stride, nodes, sign, taper,
                                  in_blocks(to - from), re + carrier + from, im + carrier + from);
}

void pyrt_node_table_subtract(const pyrt_node_table *self, pyrt_spectra *spectra, int carrier,
                              const pyrt_nodes *nodes, double negligible) {
    const int half_width = half_width_for(self, nodes, spectra->channels, negligible);
    for (int channel = 0; channel < spectra->channels; channel++) {
        float *re = spectra->re[channel], *im = spectra->im[channel];
        subtract_side(self, carrier, half_width, nodes + channel, 1, re, im);
        subtract_side(self, -carrier, half_width, nodes + channel, -1, re, im);
        subtract_side(self, self->size - carrier, half_width, nodes + channel, -1, re, im);
    }
}

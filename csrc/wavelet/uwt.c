/* The segmented undecimated wavelet transform (Murray, ch. 5), by overlap-save.

   With a[0] the input, m taps, J levels and the filters of level j dilated by 2^(j - 1):
     forward: a[j] = low * a[j - 1], and d[j] = high * a[j - 1]
     inverse: a[j - 1] = (low' * a[j] + high' * delay(d[j], (2^J - 2^j) (m - 1))) / 2
   Each filter's input is kept in a ring, so a call costs the same however long the history is. */
#include "wavelet/uwt.h"
#include "base/float_mode.h"
#include "kernels/wavelet.h"
#include "wavelet/filters.h"
#include <string.h>

/* Time is cut at the multiples of this. It divides every ring's size, so no write wraps, and it is short
   enough for a chunk to pass through all the levels within the first cache. */
enum { CHUNK = 256 };

typedef struct {
    pyrt_wavelet_pair analysis, synthesis;
    pyrt_wavelet_ring input;                 /* forward: a[j - 1] */
    pyrt_wavelet_ring approximation, detail; /* inverse: a[j] and d[j] */
    size_t detail_delay;
} uwt_level;

struct pyrt_uwt {
    pyrt_arena arena; /* empty if the memory is another object's */
    const struct pyrt_wavelet_kernels *kernels;
    int levels;
    size_t forward_time, inverse_time; /* may wrap round */
    uwt_level level[PYRT_MAX_LEVELS];
    pyrt_filter_bank bank; /* with the inverse's halving in the synthesis filters */
    int band_delay[PYRT_MAX_LEVELS + 1];
    float band_gain[PYRT_MAX_LEVELS + 1];
};

static pyrt_wavelet_ring ring_make(pyrt_arena *arena, size_t history) {
    int size = pyrt_next_pow2((int)history + CHUNK);
    return (pyrt_wavelet_ring){PYRT_TAKE(arena, float, size + PYRT_RING_GUARD), (size_t)size - 1};
}

static void ring_clear(const pyrt_wavelet_ring *ring) {
    memset(ring->data, 0, (ring->mask + 1 + PYRT_RING_GUARD) * sizeof(float));
}

static float *ring_at(const pyrt_wavelet_ring *ring, size_t time) { return ring->data + (time & ring->mask); }

/* Call between writing from `time` on and reading. */
static void ring_mirror(const pyrt_wavelet_ring *ring, size_t time) {
    if ((time & ring->mask) < PYRT_RING_GUARD)
        memcpy(ring->data + ring->mask + 1, ring->data, PYRT_RING_GUARD * sizeof(float));
}

static size_t chunk_length(size_t time, size_t wanted) {
    size_t room = CHUNK - time % CHUNK;
    return wanted < room ? wanted : room;
}

static void forward_chunk(pyrt_uwt *self, const float *in, float *bands, size_t stride, size_t n) {
    size_t time = self->forward_time;
    PYRT_ASSERT(time % CHUNK + n <= CHUNK);
    self->kernels->copy_finite(in, ring_at(&self->level[0].input, time), n);
    for (int j = 0; j < self->levels; j++, bands += stride) {
        const uwt_level *level = &self->level[j];
        float *approximation = j + 1 < self->levels ? ring_at(&level[1].input, time) : bands + stride;
        ring_mirror(&level->input, time);
        self->kernels->analyze(&level->analysis, &level->input, time, approximation, bands, n);
    }
    self->forward_time += n;
}

static void inverse_chunk(pyrt_uwt *self, const float *bands, size_t stride, float *out, size_t n) {
    size_t time = self->inverse_time;
    PYRT_ASSERT(time % CHUNK + n <= CHUNK);
    bands += (size_t)self->levels * stride;
    self->kernels->copy_finite(bands, ring_at(&self->level[self->levels - 1].approximation, time), n);
    for (int j = self->levels - 1; j >= 0; j--) {
        const uwt_level *level = &self->level[j];
        bands -= stride;
        self->kernels->copy_finite(bands, ring_at(&level->detail, time), n);
        ring_mirror(&level->detail, time);
        ring_mirror(&level->approximation, time);
        self->kernels->synthesize(&level->synthesis, &level->approximation, &level->detail,
                                  level->detail_delay, time,
                                  j ? ring_at(&level[-1].approximation, time) : out, n);
    }
    self->inverse_time += n;
}

void pyrt_uwt_forward(pyrt_uwt *self, const float *in, float *bands, size_t stride, size_t n) {
    uint64_t mode = pyrt_flush_denormals();
    for (size_t done = 0, length; done < n; done += length) {
        length = chunk_length(self->forward_time, n - done);
        forward_chunk(self, in + done, bands + done, stride, length);
    }
    pyrt_set_float_mode(mode);
}

void pyrt_uwt_inverse(pyrt_uwt *self, const float *bands, size_t stride, float *out, size_t n) {
    uint64_t mode = pyrt_flush_denormals();
    for (size_t done = 0, length; done < n; done += length) {
        length = chunk_length(self->inverse_time, n - done);
        inverse_chunk(self, bands + done, stride, out + done, length);
    }
    pyrt_set_float_mode(mode);
}

void pyrt_uwt_reset(pyrt_uwt *self) {
    self->forward_time = self->inverse_time = 0;
    for (int j = 0; j < self->levels; j++) {
        ring_clear(&self->level[j].input);
        ring_clear(&self->level[j].approximation);
        ring_clear(&self->level[j].detail);
    }
}

int pyrt_uwt_latency(const pyrt_uwt *self) { return ((1 << self->levels) - 1) * (self->bank.taps - 1); }
int pyrt_uwt_band_delay(const pyrt_uwt *self, int band) {
    PYRT_ASSERT(band >= 0 && band <= self->levels);
    return self->band_delay[band];
}
float pyrt_uwt_band_gain(const pyrt_uwt *self, int band) {
    PYRT_ASSERT(band >= 0 && band <= self->levels);
    return self->band_gain[band];
}

/* Measure each band's impulse response. The longest ends at the latency. */
static void measure_bands(pyrt_uwt *self) {
    /* A symmetric filter's centroid is a half exactly, and rounding errors must not choose the side. */
    const double round_up = 0.501;
    float in[CHUNK] = {1}, bands[PYRT_MAX_LEVELS + 1][CHUNK];
    double energy[PYRT_MAX_LEVELS + 1] = {0}, moment[PYRT_MAX_LEVELS + 1] = {0};
    for (int start = 0; start <= pyrt_uwt_latency(self); start += CHUNK, in[0] = 0) {
        pyrt_uwt_forward(self, in, (float *)bands, CHUNK, CHUNK);
        for (int band = 0; band <= self->levels; band++) {
            for (int i = 0; i < CHUNK; i++) {
                double power = (double)bands[band][i] * bands[band][i];
                energy[band] += power;
                moment[band] += power * (start + i);
            }
        }
    }
    for (int band = 0; band <= self->levels; band++) {
        self->band_delay[band] = (int)(moment[band] / energy[band] + round_up);
        self->band_gain[band] = (float)energy[band];
    }
    pyrt_uwt_reset(self);
}

/* The zeros that pad biorthogonal filters to the bank's length are left out. */
static pyrt_wavelet_pair pair_of(const float *low, const float *high, int taps, size_t dilation) {
    pyrt_wavelet_pair pair = {low, high, 0, taps, dilation};
    while (low[pair.first] == 0 && high[pair.first] == 0)
        pair.first++;
    while (low[pair.end - 1] == 0 && high[pair.end - 1] == 0)
        pair.end--;
    return pair;
}

static void make_level(pyrt_uwt *self, pyrt_arena *arena, int j) {
    const pyrt_filter_bank *bank = &self->bank;
    uwt_level *level = &self->level[j];
    size_t dilation = (size_t)1 << j;
    size_t order = (size_t)bank->taps - 1;
    size_t history = dilation * order;
    level->analysis = pair_of(bank->analysis_low, bank->analysis_high, bank->taps, dilation);
    level->synthesis = pair_of(bank->synthesis_low, bank->synthesis_high, bank->taps, dilation);
    level->detail_delay = (((size_t)1 << self->levels) - 2 * dilation) * order;
    level->input = ring_make(arena, history);
    level->approximation = ring_make(arena, history);
    level->detail = ring_make(arena, history + level->detail_delay);
}

pyrt_uwt *pyrt_uwt_make(pyrt_arena *arena, const pyrt_kernels *kernels, const char *wavelet, int levels,
                        pyrt_error *error) {
    pyrt_uwt *self = PYRT_TAKE(arena, pyrt_uwt, 1);
    if (!self)
        return pyrt_fail_memory(error);
    if (!pyrt_filter_bank_find(wavelet, &self->bank, error) ||
        !pyrt_check_range(error, "levels", levels, 1, PYRT_MAX_LEVELS))
        return NULL;
    self->kernels = kernels->wavelet;
    self->levels = levels;
    for (int i = 0; i < self->bank.taps; i++) {
        self->bank.synthesis_low[i] /= 2;
        self->bank.synthesis_high[i] /= 2;
    }
    for (int j = 0; j < levels; j++)
        make_level(self, arena, j);
    if (arena->failed)
        return pyrt_fail_memory(error);
    measure_bands(self);
    return self;
}

pyrt_uwt *pyrt_uwt_create(const char *wavelet, int levels, pyrt_error *error) {
    const pyrt_kernels *kernels = pyrt_kernels_find(NULL, error);
    pyrt_arena arena = {0};
    pyrt_uwt *self = kernels ? pyrt_uwt_make(&arena, kernels, wavelet, levels, error) : NULL;
    if (self)
        self->arena = arena;
    else
        pyrt_arena_free(&arena);
    return self;
}

void pyrt_uwt_destroy(pyrt_uwt *self) {
    if (self)
        pyrt_arena_free(&self->arena);
}

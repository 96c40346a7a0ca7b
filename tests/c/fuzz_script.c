#include "fuzz_script.h"
#include "support.h"
#include <float.h>

#define PICK(self, array) array[draw(self, COUNT(array))]

int draw(script *self, int count) { return self->left ? (self->left--, *self->data++ % count) : 0; }

double draw_share(script *self) {
    int high = draw(self, 256);
    return (high * 256 + draw(self, 256)) / 65535.0;
}

pyrt_config draw_config(script *self) {
    static const char *const sets[] = {NULL, NULL, "sse2", "plain"};
    static const char *const methods[] = {"pursuit", "joint", "peaks"};
    static const double rates[] = {48000, 8000, 8000, 11025, 22050, 44100, 96000, 192000, 0};
    static const int channels[] = {1, 1, 1, 2, 2, 2, 3, 8};
    static const int frames[] = {0, 0, 128, 256, 512, 1024, 2048, 4096, 8192};
    force_set(PICK(self, sets));
    if (!pyrt_simd(NULL))
        force_set(NULL);
    pyrt_config config = {.sample_rate = PICK(self, rates)};
    if (!config.sample_rate)
        config.sample_rate = 8000 + 184000 * draw_share(self);
    config.channels = PICK(self, channels);
    config.frame = PICK(self, frames);
    config.method = PICK(self, methods);
    if (draw(self, 4) == 1) { /* rarely, because a long latency leaves little to hear */
        config.wavelet = pyrt_wavelet_name(draw(self, 105));
        config.levels = draw(self, 11);
    }
    return config;
}

double draw_value(script *self, int param) {
    static const double odd[] = {NAN, INFINITY, -INFINITY, 1e300, -1e300, 1e-320, 0, 1e-9};
    return draw(self, 8) == 1 ? PICK(self, odd) : pyrt_param_from_norm(param, draw_share(self));
}

enum { TONE, HIT, SAW, SQUARE, HISS, IMPULSES, NYQUIST, CONSTANT, KINDS };

void draw_sound(script *self, float *x, size_t n, int channels, double sample_rate) {
    static const float levels[] = {0.5f,   0.5f,   0.5f, 1,    1,     0.1f,    0.1f, 0.01f,    1e-4f, 1e-9f,
                                   1e-19f, 1e-40f, 0,    3e4f, 1e30f, FLT_MAX, NAN,  INFINITY, 4e9f};
    const int kind = draw(self, KINDS), layout = draw(self, 4);
    const float level = PICK(self, levels);
    const double first = pow(sample_rate / 10, draw_share(self)) * 5 / sample_rate; /* 5 Hz to Nyquist */
    const double last = draw(self, 2) ? first * exp2(6 * draw_share(self) - 4) : first;
    const double decay = kind == HIT || draw(self, 4) == 1 ? 24 * draw_share(self) - 4 : 0;
    uint32_t bits = (uint32_t)draw(self, 256);
    double cycles = bits / 256.0;
    for (size_t i = 0; i < n; i++) {
        const double t = (double)i / (double)n;
        const double step = first + (last - first) * t;
        const double envelope = exp(-decay * t + fmin(decay, 0));
        cycles += step;
        for (int c = 0; c < channels; c++) {
            /* The channels are alike, opposed, detuned, or silent but for the first. */
            const double phase = fmod(cycles * (layout == 2 ? 1 + 0.01 * c : 1), 1);
            const double gain = layout == 1 && c % 2 ? -1 : layout == 3 && c ? 0 : 1;
            bits = bits * 1664525 + 1013904223;
            const double hiss = bits / 2147483648.0 - 1;
            const double sine = sin(2 * PYRT_PI * phase);
            const double waves[KINDS] = {sine,           i < 48 ? (sine + hiss) / 2 : sine,
                                         2 * phase - 1,  phase < 0.5 ? 1 : -1,
                                         hiss,           !i || phase < step,
                                         i % 2 ? 1 : -1, 1};
            x[i * channels + c] += level * (float)(gain * envelope * waves[kind]);
        }
    }
}

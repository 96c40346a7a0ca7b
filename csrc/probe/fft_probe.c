#include "probe/fft_probe.h"
#include "kernels/fft.h"

struct pyrt_fft_probe {
    pyrt_arena arena;
    pyrt_fft *fft;
};

pyrt_fft_probe *pyrt_fft_probe_create(const char *simd, int max_size, pyrt_error *error) {
    const pyrt_kernels *kernels = pyrt_kernels_find(simd, error);
    if (!kernels || !pyrt_check_range(error, "max_size", max_size, PYRT_FFT_MIN_SIZE, PYRT_FFT_MAX_SIZE))
        return NULL;
    pyrt_arena arena = {0};
    pyrt_fft_probe *self = PYRT_TAKE(&arena, pyrt_fft_probe, 1);
    pyrt_fft *fft = pyrt_fft_create(&arena, kernels, max_size);
    if (arena.failed) {
        pyrt_arena_free(&arena);
        return pyrt_fail_memory(error);
    }
    *self = (pyrt_fft_probe){arena, fft};
    return self;
}

void pyrt_fft_probe_destroy(pyrt_fft_probe *self) {
    if (self)
        pyrt_arena_free(&self->arena);
}

void pyrt_fft_probe_forward(pyrt_fft_probe *self, int size, const float *in, float *re, float *im,
                            int repeats) {
    for (int i = 0; i < repeats; i++)
        pyrt_fft_forward(self->fft, size, in, re, im);
}

void pyrt_fft_probe_inverse(pyrt_fft_probe *self, int size, const float *re, const float *im, float *out,
                            int repeats) {
    for (int i = 0; i < repeats; i++)
        pyrt_fft_inverse(self->fft, size, re, im, out);
}

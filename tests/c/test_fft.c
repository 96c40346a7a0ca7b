/* The FFT against the definition of the DFT. */
#include "kernels/fft.h"
#include "support.h"

enum { LARGEST = 16384, LARGEST_BY_DEFINITION = 1024 };

static void forward_is_the_dft(void) {
    pyrt_arena arena = {0};
    pyrt_fft *fft = pyrt_fft_create(&arena, pyrt_kernels_find(NULL, NULL), LARGEST_BY_DEFINITION);
    for (int size = PYRT_FFT_MIN_SIZE; size <= LARGEST_BY_DEFINITION; size *= 2) {
        name_case("size %d", size);
        int bins = size / 2 + 1;
        float *x = noise(size);
        float *found = floats(2 * bins);
        float *expected = floats(2 * bins);
        for (int k = 0; k < bins; k++) {
            double re = 0, im = 0;
            for (int i = 0; i < size; i++) {
                re += x[i] * cos(2 * PYRT_PI * (k * i % size) / size);
                im -= x[i] * sin(2 * PYRT_PI * (k * i % size) / size);
            }
            expected[k] = (float)re;
            expected[bins + k] = (float)im;
        }
        pyrt_fft_forward(fft, size, x, found, found + bins);
        CHECK_BELOW(error_db(found, expected, 2 * bins), -130);
    }
    pyrt_arena_free(&arena);
}

static void inverse_undoes_the_forward_of_plain_c(void) {
    pyrt_arena arena = {0};
    pyrt_fft *fft = pyrt_fft_create(&arena, pyrt_kernels_find(NULL, NULL), LARGEST);
    pyrt_fft *plain = pyrt_fft_create(&arena, pyrt_kernels_find("plain", NULL), LARGEST);
    for (int size = PYRT_FFT_MIN_SIZE; size <= LARGEST; size *= 2) {
        name_case("size %d", size);
        int bins = size / 2 + 1;
        float *x = noise(size), *out = floats(size), *re = floats(bins), *im = floats(bins);
        float *plain_re = floats(bins), *plain_im = floats(bins);
        pyrt_fft_forward(fft, size, x, re, im);
        pyrt_fft_forward(plain, size, x, plain_re, plain_im);
        CHECK_BELOW(error_db(re, plain_re, bins), -130);
        CHECK_BELOW(error_db(im, plain_im, bins), -130);
        pyrt_fft_inverse(fft, size, plain_re, plain_im, out);
        for (int i = 0; i < size; i++)
            out[i] /= (float)size;
        CHECK_BELOW(error_db(out, x, size), -130);
    }
    pyrt_arena_free(&arena);
}

int main(void) {
    RUN_ON_EACH_SET(forward_is_the_dft);
    RUN_ON_EACH_SET(inverse_undoes_the_forward_of_plain_c);
    return exit_status();
}

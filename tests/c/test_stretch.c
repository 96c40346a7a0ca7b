/* The stretcher keeps to its buffers at the corners of its settings. */
#include "support.h"

static void output_fits_its_room_and_has_the_exact_length(void) {
    const pyrt_config configs[] = {{.sample_rate = 8000, .channels = 2, .frame = 8192},
                                   {.sample_rate = 8000, .channels = 1},
                                   {.sample_rate = 44100, .channels = 2, .frame = 128},
                                   {.sample_rate = 192000, .channels = 1, .levels = 10}};
    const double factors[] = {0.25, 0.9, 4};
    double params[PYRT_PARAM_COUNT];
    for (int param = 0; param < PYRT_PARAM_COUNT; param++)
        params[param] = param == PYRT_PITCH ? -12 : param == PYRT_MIX ? 0.5 : NAN;
    for (int i = 0; i < COUNT(configs) * COUNT(factors); i++) {
        const pyrt_config *config = configs + i / COUNT(factors);
        const double factor = factors[i % COUNT(factors)];
        const size_t channels = (size_t)config->channels, n = 20001;
        name_case("%g Hz, factor %g", config->sample_rate, factor);
        float *in = music(config->sample_rate, config->channels, n);
        for (size_t j = 0, step = 40; j < n * channels; j += step += step / 8) /* onsets at every distance */
            in[j] += 0.002f * (float)j;
        pyrt_stretcher *stretcher = pyrt_stretcher_create(config, factor, params, NULL);
        size_t total = 0;
        for (size_t done = 0, count = 0; done <= n; done += done < n ? count : 1) {
            count = next_block(n - done);
            float *out = floats(pyrt_stretcher_room(stretcher, count) * channels);
            const size_t made = done < n ? pyrt_stretcher_process(stretcher, in + done * channels, count, out)
                                         : pyrt_stretcher_finish(stretcher, out);
            CHECK(all_finite(out, made * channels));
            total += made;
        }
        CHECK(total == (size_t)llrint((double)n * factor));
        pyrt_stretcher_destroy(stretcher);
    }
}

int main(void) {
    RUN(output_fits_its_room_and_has_the_exact_length);
    return exit_status();
}

/* The stretcher keeps to its buffers at the corners of its settings. */
#include "pitch/shift_step.h"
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

enum { SHORT = 6000, RELEASED_PARAMS = 10 };
static const pyrt_config MONO = {.sample_rate = 48000, .channels = 1};

/* Twice as long. Destroys the stretcher. */
static float *doubled(pyrt_stretcher *stretcher, const float *in) {
    float *out = floats(pyrt_stretcher_room(stretcher, SHORT) + pyrt_stretcher_room(stretcher, 0));
    pyrt_stretcher_finish(stretcher, out + pyrt_stretcher_process(stretcher, in, SHORT, out));
    pyrt_stretcher_destroy(stretcher);
    return out;
}

static void the_released_constructor_reads_only_ten_values(void) {
    double all[PYRT_PARAM_COUNT], *ten = test_memory(RELEASED_PARAMS, sizeof *ten);
    for (int param = 0; param < PYRT_PARAM_COUNT; param++)
        all[param] = param == PYRT_PITCH       ? 3
                     : param < RELEASED_PARAMS ? NAN
                                               : pyrt_param_from_norm(param, 0.1);
    memcpy(ten, all, RELEASED_PARAMS * sizeof *ten);
    const float *in = music(MONO.sample_rate, 1, SHORT);
    const float *expected = doubled(pyrt_stretcher_create(&MONO, 2, ten, NULL), in);
    CHECK(same(doubled(pyrt_stretcher_create(&MONO, 2, all, NULL), in), expected, 2 * SHORT));
    CHECK(!same(doubled(pyrt_stretcher_create(&MONO, 2, NULL, NULL), in), expected, 2 * SHORT));
    CHECK(!same(doubled(pyrt_stretcher_create_with(&MONO, 2, all, PYRT_PARAM_COUNT, NULL), in), expected,
                2 * SHORT));
}

static void a_segment_whose_centre_is_a_hand_over_still_has_a_source(void) {
    const pyrt_shift_step segment = {.after = 2, .after_source = 1};
    CHECK(pyrt_source_at(&segment, -4) == -4);
    CHECK(pyrt_source_at(&segment, 4) == 2);
}

int main(void) {
    RUN(a_segment_whose_centre_is_a_hand_over_still_has_a_source);
    RUN(the_released_constructor_reads_only_ten_values);
    RUN(output_fits_its_room_and_has_the_exact_length);
    return exit_status();
}

/* The live callback on buffers with nothing to spare, for the sanitizers. */
#include "stream/stream.h"
#include "support.h"

enum { N = 9000, LENGTH = 8001, LOOP = 777, ROOM = 1500 };

/* Plays N samples in uneven blocks, of which LENGTH sound, and compares output and recording with an
 * engine's. */
static void play(int channels, int inputs, int outputs, bool looping) {
    name_case("%d to %d to %d channels, looping %d", inputs, channels, outputs, looping);
    pyrt_config settings = {.sample_rate = 48000, .channels = channels};
    size_t period = looping ? LOOP : N;
    float *in = noise(period * inputs), *out = noise(N * outputs), *recorded = floats(LENGTH * channels);
    float *expected = floats(N * channels), *expected_out = floats(N * outputs);
    for (int i = 0; i < LENGTH * channels; i++)
        expected[i] = in[i / channels % period * inputs + i % inputs];
    pyrt_engine *engine = make_engine(settings);
    pyrt_engine_process(engine, expected, expected, LENGTH);
    for (int i = 0; i < N * outputs; i++)
        expected_out[i] = expected[i / outputs * channels + i % channels];

    pyrt_engine_reset(engine);
    pyrt_stream_config config = {.input_channels = inputs,
                                 .output_channels = outputs,
                                 .loop = looping ? in : NULL,
                                 .loop_length = LOOP,
                                 .length = LENGTH,
                                 .record_room = ROOM,
                                 .listen_room = ROOM};
    pyrt_stream *stream = pyrt_stream_create(engine, &config, NULL);
    float *heard = floats(LENGTH * channels);
    size_t taken = 0, listened = 0;
    for (size_t done = 0, n; done < N; done += n) {
        n = next_block(N - done);
        pyrt_stream_callback(looping ? NULL : in + done * inputs, out + done * outputs, n, NULL, 0, stream);
        taken += pyrt_stream_read(stream, recorded + taken * channels, LENGTH - taken);
        listened += pyrt_stream_listen(stream, heard + listened * channels, LENGTH - listened);
    }
    CHECK(pyrt_stream_finished(stream) && taken == LENGTH);
    CHECK(same(recorded, expected, LENGTH * channels));
    CHECK(listened == LENGTH && same(heard, expected, LENGTH * channels));
    CHECK(same(out, expected_out, N * outputs));
    pyrt_stream_destroy(stream);
    pyrt_engine_destroy(engine);
}

static void every_routing_plays_and_records_the_engines_samples(void) {
    for (int looping = 0; looping < 2; looping++) {
        play(2, 2, 2, looping);
        play(8, 1, 8, looping);
        play(1, 1, 2, looping);
    }
}

/* Inputs 4 and 2 into a mono engine, keyed by input 3 or by a loop, to outputs 3 and 1. */
static void chosen_channels_and_a_sidechain_reach_the_engine(void) {
    for (int looping = 0; looping < 2; looping++) {
        name_case("looping %d", looping);
        float *in = noise(N * 4), *out = noise(N * 3), *loop = noise(LOOP);
        float *mono = floats(N), *key = floats(N), *expected = floats(N * 3);
        for (int i = 0; i < N; i++) {
            mono[i] = (in[4 * i + 3] + in[4 * i + 1]) / 2;
            key[i] = looping ? loop[i % LOOP] : in[4 * i + 2];
        }
        pyrt_engine *engine = make_engine((pyrt_config){.sample_rate = 48000, .channels = 1});
        pyrt_engine_set(engine, PYRT_DUCK_DB, 12);
        pyrt_engine_process_keyed(engine, mono, key, 1, mono, N);
        for (int i = 0; i < N; i++)
            expected[3 * i] = expected[3 * i + 2] = mono[i];

        pyrt_engine_reset(engine);
        pyrt_stream_config config = {.input_channels = 1,
                                     .output_channels = 3,
                                     .length = N,
                                     .device_input_channels = 4,
                                     .inputs = {(int[]){3, 1}, 2},
                                     .outputs = {(int[]){2, 0}, 2},
                                     .sidechain = {(int[]){2}, 1},
                                     .sidechain_loop = looping ? loop : NULL,
                                     .sidechain_loop_length = LOOP,
                                     .sidechain_loop_channels = 1};
        pyrt_stream *stream = pyrt_stream_create(engine, &config, NULL);
        for (size_t done = 0, n; done < N; done += n) {
            n = next_block(N - done);
            pyrt_stream_callback(in + done * 4, out + done * 3, n, NULL, 0, stream);
        }
        CHECK(same(out, expected, N * 3));
        pyrt_stream_destroy(stream);
        config.device_input_channels = 3;
        CHECK(!pyrt_stream_create(engine, &config, NULL));
        pyrt_engine_destroy(engine);
    }
}

int main(void) {
    RUN(chosen_channels_and_a_sidechain_reach_the_engine);
    RUN(every_routing_plays_and_records_the_engines_samples);
    return exit_status();
}

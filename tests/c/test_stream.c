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

int main(void) {
    RUN(every_routing_plays_and_records_the_engines_samples);
    return exit_status();
}

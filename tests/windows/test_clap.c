/* The Windows CLAP gives the engine's samples, the VST3 loads, and pyrt notes sends MIDI:
   test_clap CLAP VST3 NOTES_CLAP */
#include "clap/ext/latency.h"
#include "host.h"

enum { N = RATE / 2 };
static const char *clap_path, *vst3_path, *notes_path;

/* The left channel, then the right. */
static float *planar_music(void) {
    float *both = music(RATE, CHANNELS, N), *planar = floats(CHANNELS * N);
    for (int i = 0; i < CHANNELS * N; i++)
        planar[i % CHANNELS * N + i / CHANNELS] = both[i];
    return planar;
}

static void engine_process(pyrt_engine *engine, float *in, float *out, size_t n) {
    pyrt_engine_process_planar(engine, (const float *[]){in, in + N}, (float *[]){out, out + N}, n);
}

static void the_clap_equals_the_engine_in_any_blocks(void) {
    /* Every value is exact in float32, which is what DPF keeps. */
    const struct {
        int param;
        double value;
    } settings[] = {{PYRT_TONE_DB, -4.5}, {PYRT_TRANSIENT_DB, 9.75}, {PYRT_NOISE_DB, -18.75},
                    {PYRT_PITCH, -3},     {PYRT_ATTACK_DB, 4},       {PYRT_DECAY, 0.5}};
    const clap_plugin_t *plugin = host_open(clap_path);
    pyrt_engine *engine = make_engine((pyrt_config){.sample_rate = RATE, .channels = CHANNELS});
    for (int i = 0; i < COUNT(settings); i++) {
        host_set(settings[i].param, settings[i].value, 0);
        pyrt_engine_set(engine, settings[i].param, settings[i].value);
    }
    float *in = planar_music(), *found = floats(CHANNELS * N), *expected = floats(CHANNELS * N);
    engine_process(engine, in, expected, N);
    for (size_t done = 0, n; done < N; done += n) {
        n = 1 + next_block(N - done - 1);
        host_process(in + done, found + done, N, n);
    }
    CHECK(peak(expected, CHANNELS * N) > 0.1);
    CHECK(same(found, expected, CHANNELS * N));
    const clap_plugin_latency_t *latency = plugin->get_extension(plugin, CLAP_EXT_LATENCY);
    CHECK((int)latency->get(plugin) == pyrt_engine_latency(engine));
    pyrt_engine_destroy(engine);
    host_close();
}

static void the_vst3_loads_and_gives_its_factory(void) {
    bool (*enter)(void) = exported(vst3_path, "InitDll");
    void *(*factory)(void) = exported(vst3_path, "GetPluginFactory");
    bool (*leave)(void) = exported(vst3_path, "ExitDll");
    CHECK(enter());
    CHECK(factory() != NULL);
    CHECK(leave());
}

static void pyrt_notes_starts_and_ends_a_low_a(void) {
    enum { BLOCK = 500 };
    float *sound = floats(CHANNELS * BLOCK);
    host_open(notes_path);
    for (int start = 0; start < 2 * N; start += BLOCK) {
        for (int i = 0; i < CHANNELS * BLOCK; i++)
            sound[i] = start < N ? 0.5f - (float)((start + i % BLOCK) * 55 % RATE) / RATE : 0;
        host_process(sound, sound, BLOCK, BLOCK);
    }
    const host_heard heard = host_news();
    CHECK(heard.notes_started == 1 && heard.notes_ended == 1 && heard.last_key == 33);
    host_close();
}

int main(int count, char **words) {
    if (count != 4)
        return EXIT_FAILURE;
    clap_path = words[1];
    vst3_path = words[2];
    notes_path = words[3];
    RUN_ON_EACH_SET(the_clap_equals_the_engine_in_any_blocks);
    RUN(the_vst3_loads_and_gives_its_factory);
    RUN(pyrt_notes_starts_and_ends_a_low_a);
    return exit_status();
}

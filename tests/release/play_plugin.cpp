/* A program around a host of tests/plugin, for systems that have no Python here:
   play_FORMAT PLUGIN CLAP_ID INPUTS OUTPUTS LV2_CONTROLS HAS_MIDI SIMD... <settings
   For each value of PYRT_SIMD it loads the plugin, plays in.f32 and unloads it. The sound goes to out.f32,
   one channel after another, and the keys that start are printed on one line. A setting is an id and a value.
 */
#if PLAY_clap
#include "clap_host.cpp"
#elif PLAY_vst3
#include "vst3_host.cpp"
#else
#include "lv2_host.cpp"
#endif
#include <cstdio>
#include <cstdlib>

enum { PLUGIN = 1, CLAP_ID, INPUTS, OUTPUTS, LV2_CONTROLS, HAS_MIDI, FIRST_SIMD };
enum { RATE_HZ = 48000, BLOCK_FRAMES = 480 };

typedef std::vector<std::pair<uint32_t, double>> Settings;

extern "C" void counter_watch(int) {}

static void require(bool done, const char *what) {
    if (done)
        return;
    std::fprintf(stderr, "cannot %s\n", what);
    std::exit(EXIT_FAILURE);
}

static Host *open_plugin(char **words) {
#if PLAY_clap
    return host_open(words[PLUGIN], words[CLAP_ID], false);
#elif PLAY_vst3
    return host_open(words[PLUGIN]);
#else
    return host_open(words[PLUGIN], std::atoi(words[INPUTS]), std::atoi(words[OUTPUTS]),
                     std::atoi(words[LV2_CONTROLS]), std::atoi(words[HAS_MIDI]));
#endif
}

static void unload(const char *path) {
    void *library = dlopen(path, RTLD_NOW);
#if PLAY_clap
    static_cast<const clap_plugin_entry_t *>(dlsym(library, "clap_entry"))->deinit();
#elif PLAY_vst3
    require(reinterpret_cast<bool (*)()>(dlsym(library, "ModuleExit"))(), "leave the module");
#endif
    /* The host has kept a reference too. */
    require(!dlclose(library) && !dlclose(library), "unload the plugin");
}

static std::vector<float *> channels(std::vector<float> &sound, size_t frames, size_t start) {
    std::vector<float *> all;
    for (size_t first = start; first < sound.size(); first += frames)
        all.push_back(&sound[first]);
    return all;
}

static std::vector<float> play(char **words, const Settings &settings, std::vector<float> in) {
    const int inputs = std::atoi(words[INPUTS]), outputs = std::atoi(words[OUTPUTS]);
    const size_t frames = in.size() / inputs;
    std::vector<float> out(frames * outputs);
    Host *host = open_plugin(words);
    require(host, "load the plugin");
    require(host_start(host, RATE_HZ, BLOCK_FRAMES), "start the plugin");
    for (const auto &setting : settings)
        host_set(host, setting.first, setting.second, 0);
    for (size_t start = 0; start < frames; start += BLOCK_FRAMES) {
        require(host_process(host, channels(in, frames, start).data(), inputs,
                             channels(out, frames, start).data(), outputs, std::min(inputs, outputs),
                             std::min<size_t>(BLOCK_FRAMES, frames - start)),
                "process a block");
        const NoteLog &log = *host_notes(host);
        for (int i = 0; i < log.count; i++)
            if (log.notes[i].velocity)
                std::printf("%d ", log.notes[i].key);
    }
    std::puts("");
    host_close(host);
    unload(words[PLUGIN]);
    return out;
}

int main(int count, char **words) {
    require(count > FIRST_SIMD, "run with so few arguments");
    Settings settings;
    for (Settings::value_type one; std::scanf("%u %lf", &one.first, &one.second) == 2;)
        settings.push_back(one);
    FILE *from = std::fopen("in.f32", "rb"), *to = std::fopen("out.f32", "wb");
    require(from && to, "open in.f32 and out.f32");
    std::vector<float> in;
    for (float sample; std::fread(&sample, sizeof sample, 1, from);)
        in.push_back(sample);
    for (int i = FIRST_SIMD; i < count; i++) {
        static char variable[64];
        std::snprintf(variable, sizeof variable, "PYRT_SIMD=%s", words[i]);
        putenv(variable);
        const std::vector<float> out = play(words, settings, in);
        std::fwrite(out.data(), sizeof(float), out.size(), to);
    }
    require(!std::fclose(to), "write out.f32");
}

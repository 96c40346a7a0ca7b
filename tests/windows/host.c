#include "host.h"
#include "clap/events.h"
#include "clap/ext/gui.h"
#include "clap/plugin-factory.h"

static const clap_plugin_entry_t *entry;
static const clap_plugin_t *plugin;
static clap_event_param_value_t events[PYRT_PARAM_COUNT];
static uint32_t event_count;
static host_heard heard;

#define REQUIRE(condition) (CHECK(condition) ? (void)0 : exit(EXIT_FAILURE))

static void ignore(const clap_host_t *host) {}
static bool refuse(const clap_host_t *host) { return false; }
static bool allow_size(const clap_host_t *host, uint32_t width, uint32_t height) { return true; }
static void closed(const clap_host_t *host, bool destroyed) {}

static const void *extension(const clap_host_t *host, const char *id) {
    static const clap_host_gui_t gui = {ignore, allow_size, refuse, refuse, closed};
    return strcmp(id, CLAP_EXT_GUI) ? NULL : &gui;
}

static uint32_t count_events(const clap_input_events_t *list) { return event_count; }

static const clap_event_header_t *get_event(const clap_input_events_t *list, uint32_t index) {
    return &events[index].header;
}

static bool hear(const clap_output_events_t *list, const clap_event_header_t *event) {
    heard.gestures_begun += event->type == CLAP_EVENT_PARAM_GESTURE_BEGIN;
    heard.gestures_ended += event->type == CLAP_EVENT_PARAM_GESTURE_END;
    if (event->type == CLAP_EVENT_PARAM_VALUE) {
        const clap_event_param_value_t *change = (const clap_event_param_value_t *)event;
        heard.changes++;
        heard.last_param = change->param_id;
        heard.last_value = change->value;
    }
    if (event->type == CLAP_EVENT_MIDI) {
        const uint8_t *bytes = ((const clap_event_midi_t *)event)->data;
        heard.notes_started += bytes[0] == 0x90;
        heard.notes_ended += bytes[0] == 0x80;
        heard.last_key = bytes[1];
    }
    return true;
}

void *exported(const char *path, const char *name) {
    HMODULE library = LoadLibraryA(path);
    REQUIRE(library != NULL);
    void *symbol = (void *)GetProcAddress(library, name);
    REQUIRE(symbol != NULL);
    return symbol;
}

const clap_plugin_t *host_open(const char *path) {
    static const clap_host_t host = {CLAP_VERSION_INIT, NULL,   "pyrt tests", "",    "", "1",
                                     extension,         ignore, ignore,       ignore};
    heard = (host_heard){0};
    entry = exported(path, "clap_entry");
    REQUIRE(entry->init(path));
    const clap_plugin_factory_t *factory = entry->get_factory(CLAP_PLUGIN_FACTORY_ID);
    plugin = factory->create_plugin(factory, &host, factory->get_plugin_descriptor(factory, 0)->id);
    REQUIRE(plugin && plugin->init(plugin));
    REQUIRE(plugin->activate(plugin, RATE, 1, LONGEST_BLOCK) && plugin->start_processing(plugin));
    return plugin;
}

void host_close(void) {
    plugin->stop_processing(plugin);
    plugin->deactivate(plugin);
    plugin->destroy(plugin);
    entry->deinit();
}

void host_set(int param, double value, uint32_t time) {
    REQUIRE(event_count < COUNT(events));
    const clap_event_header_t header = {sizeof *events, time, CLAP_CORE_EVENT_SPACE_ID,
                                        CLAP_EVENT_PARAM_VALUE, 0};
    events[event_count++] = (clap_event_param_value_t){header, param, NULL, -1, -1, -1, -1, value};
}

void host_process(float *in, float *out, size_t spacing, size_t n) {
    const clap_input_events_t sent = {NULL, count_events, get_event};
    const clap_output_events_t received = {NULL, hear};
    clap_audio_buffer_t input = {.data32 = (float *[]){in, in + spacing}, .channel_count = CHANNELS};
    clap_audio_buffer_t output = {.data32 = (float *[]){out, out + spacing}, .channel_count = CHANNELS};
    const clap_process_t block = {-1, (uint32_t)n, NULL, &input, &output, 1, 1, &sent, &received};
    CHECK(plugin->process(plugin, &block) != CLAP_PROCESS_ERROR);
    event_count = 0;
}

void host_idle(int milliseconds) {
    const ULONGLONG end = GetTickCount64() + milliseconds;
    do {
        MSG message;
        while (GetTickCount64() <= end && PeekMessageA(&message, NULL, 0, 0, PM_REMOVE))
            DispatchMessageA(&message);
        Sleep(5);
    } while (GetTickCount64() < end);
}

host_heard host_news(void) { return heard; }

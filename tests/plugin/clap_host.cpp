/* A small CLAP host, as a library for tests/helpers/plugin_support.py to drive. */
#include "audio_thread.h"
#include "clap/entry.h"
#include "clap/ext/latency.h"
#include "clap/ext/params.h"
#include "clap/ext/state.h"
#include "clap/plugin-factory.h"
#include "note_log.h"
#include <algorithm>
#include <cstdio>
#include <cstring>
#include <dlfcn.h>
#include <string>
#include <vector>

struct Host {
    clap_host_t clap;
    const clap_plugin_t *plugin;
    bool active;
    int restarts, latency_changes;
    std::vector<clap_event_param_value_t> events;
    std::string text;
    NoteLog log;

    template <class Extension> const Extension *find(const char *id) const {
        return static_cast<const Extension *>(plugin->get_extension(plugin, id));
    }
};

static Host *host_of(const clap_host_t *clap) { return static_cast<Host *>(clap->host_data); }

static const void *with_latency(const clap_host_t *, const char *id) {
    static const clap_host_latency_t latency = {[](const clap_host_t *h) { host_of(h)->latency_changes++; }};
    return std::strcmp(id, CLAP_EXT_LATENCY) ? nullptr : &latency;
}

static const void *with_nothing(const clap_host_t *, const char *) { return nullptr; }

/* A state's stream moves no more than `most` bytes a call. */
struct Bytes {
    std::string text;
    uint64_t most;
};

static void stop(Host *self) {
    if (self->active)
        self->plugin->stop_processing(self->plugin), self->plugin->deactivate(self->plugin);
    self->active = false;
}

extern "C" {

/* A bare host has no extensions. */
Host *host_open(const char *path, const char *id, bool bare) {
    void *library = dlopen(path, RTLD_NOW);
    auto *entry = static_cast<const clap_plugin_entry_t *>(library ? dlsym(library, "clap_entry") : nullptr);
    if (!entry || !entry->init(path))
        return nullptr;
    Host *self = new Host();
    self->clap = {CLAP_VERSION,
                  self,
                  "pyrt tests",
                  "",
                  "",
                  "1",
                  bare ? with_nothing : with_latency,
                  [](const clap_host_t *h) { host_of(h)->restarts++; },
                  [](const clap_host_t *) {},
                  [](const clap_host_t *) {}};
    auto *factory = static_cast<const clap_plugin_factory_t *>(entry->get_factory(CLAP_PLUGIN_FACTORY_ID));
    self->plugin = factory->create_plugin(factory, &self->clap, id);
    if (self->plugin && self->plugin->init(self->plugin))
        return self;
    delete self;
    return nullptr;
}

void host_close(Host *self) {
    stop(self);
    self->plugin->destroy(self->plugin);
    delete self;
}

bool host_start(Host *self, double rate, uint32_t block) {
    stop(self);
    self->active = self->plugin->activate(self->plugin, rate, 1, block);
    return self->active && self->plugin->start_processing(self->plugin);
}

void host_reset(Host *self) {
    const AudioThread audio;
    self->plugin->reset(self->plugin);
}

NoteLog *host_notes(Host *self) { return &self->log; }
int host_restarts(Host *self) { return self->restarts; }
int host_latency_changes(Host *self) { return self->latency_changes; }
int host_latency(Host *self) {
    return int(self->find<clap_plugin_latency_t>(CLAP_EXT_LATENCY)->get(self->plugin));
}

/* A line for each parameter: id, name, minimum, maximum, default, value, stepped, automatable, bypass. */
const char *host_params(Host *self) {
    auto *params = self->find<clap_plugin_params_t>(CLAP_EXT_PARAMS);
    self->text.clear();
    for (uint32_t i = 0; i < params->count(self->plugin); i++) {
        clap_param_info_t info;
        double value;
        if (!params->get_info(self->plugin, i, &info) || !params->get_value(self->plugin, info.id, &value))
            return nullptr;
        char line[512];
        std::snprintf(line, sizeof line, "%u\t%s\t%g\t%g\t%g\t%.9g\t%d\t%d\t%d\n", info.id, info.name,
                      info.min_value, info.max_value, info.default_value, value,
                      !!(info.flags & CLAP_PARAM_IS_STEPPED), !!(info.flags & CLAP_PARAM_IS_AUTOMATABLE),
                      !!(info.flags & CLAP_PARAM_IS_BYPASS));
        self->text += line;
    }
    return self->text.c_str();
}

/* Sent with the next block. */
void host_set(Host *self, uint32_t id, double value, uint32_t time) {
    const clap_event_header_t header = {sizeof(clap_event_param_value_t), time, 0, CLAP_EVENT_PARAM_VALUE, 0};
    self->events.push_back({header, id, nullptr, -1, -1, -1, -1, value});
}

void host_move_events_to_space(Host *self, int space) {
    for (clap_event_param_value_t &event : self->events)
        event.header.space_id = uint16_t(space);
}

/* The channels go to the plugin in buses of `width`. With no samples, the events go by a flush. */
bool host_process(Host *self, float **in, uint32_t inputs, float **out, uint32_t outputs, uint32_t width,
                  uint32_t n) {
    const clap_input_events_t events = {
        self,
        [](const clap_input_events_t *list) {
            return uint32_t(static_cast<Host *>(list->ctx)->events.size());
        },
        [](const clap_input_events_t *list, uint32_t i) -> const clap_event_header_t * {
            return &static_cast<Host *>(list->ctx)->events[i].header;
        }};
    const clap_output_events_t sink = {
        &self->log, [](const clap_output_events_t *list, const clap_event_header_t *event) {
            return event->type != CLAP_EVENT_MIDI ||
                   static_cast<NoteLog *>(list->ctx)->addMidi(
                       int32_t(event->time), reinterpret_cast<const clap_event_midi_t *>(event)->data);
        }};
    self->log.count = 0;
    std::vector<clap_audio_buffer_t> from, to;
    for (uint32_t i = 0; i < inputs; i += width)
        from.push_back({in + i, nullptr, width, 0, 0});
    for (uint32_t i = 0; i < outputs; i += width)
        to.push_back({out + i, nullptr, width, 0, 0});
    const clap_process_t block = {
        -1, n, nullptr, from.data(), to.data(), inputs / width, outputs / width, &events, &sink};
    const AudioThread audio;
    if (!n)
        self->find<clap_plugin_params_t>(CLAP_EXT_PARAMS)->flush(self->plugin, &events, &sink);
    const bool done = !n || self->plugin->process(self->plugin, &block) != CLAP_PROCESS_ERROR;
    self->events.clear();
    return done;
}

/* The state's size, or -1. */
int host_save(Host *self, char *state, size_t room, uint32_t most) {
    Bytes saved = {"", most};
    const clap_ostream_t stream = {&saved, [](const clap_ostream_t *to, const void *bytes, uint64_t n) {
                                       Bytes &all = *static_cast<Bytes *>(to->ctx);
                                       all.text.append(static_cast<const char *>(bytes),
                                                       std::min(n, all.most));
                                       return int64_t(std::min(n, all.most));
                                   }};
    if (!self->find<clap_plugin_state_t>(CLAP_EXT_STATE)->save(self->plugin, &stream) ||
        saved.text.size() > room)
        return -1;
    return int(saved.text.copy(state, room));
}

bool host_load(Host *self, const char *state, size_t size, uint32_t most) {
    Bytes left = {std::string(state, size), most};
    const clap_istream_t stream = {&left, [](const clap_istream_t *from, void *bytes, uint64_t n) {
                                       Bytes &rest = *static_cast<Bytes *>(from->ctx);
                                       const size_t count =
                                           rest.text.copy(static_cast<char *>(bytes), std::min(n, rest.most));
                                       rest.text.erase(0, count);
                                       return int64_t(count);
                                   }};
    return self->find<clap_plugin_state_t>(CLAP_EXT_STATE)->load(self->plugin, &stream);
}
}

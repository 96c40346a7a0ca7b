/* A small LV2 host with the calls of clap_host.cpp. It goes by port index, as Ardour's automation does. */
#include "audio_thread.h"
#include "lv2/atom.h"
#include "lv2/lv2.h"
#include "lv2/midi.h"
#include "lv2/urid.h"
#include "note_log.h"
#include <algorithm>
#include <dlfcn.h>
#include <string>
#include <vector>

static LV2_URID map_uri(LV2_URID_Map_Handle, const char *uri) {
    static std::vector<std::string> known;
    const size_t place = size_t(std::find(known.begin(), known.end(), uri) - known.begin());
    if (place == known.size())
        known.push_back(uri);
    return LV2_URID(place + 1);
}

/* The events of a MIDI output, each padded to 8 bytes. */
struct Sequence {
    LV2_Atom_Sequence head;
    struct {
        LV2_Atom_Event head;
        uint8_t bytes[8];
    } events[NoteLog::MOST];
};

struct Host {
    const LV2_Descriptor *plugin;
    LV2_Handle instance;
    uint32_t inputs, outputs, control_count;
    float latency, controls[64];
    bool has_midi;
    Sequence midi;
    NoteLog log;
};

static bool read_midi(Host *self) {
    const LV2_Atom &atom = self->midi.head.atom;
    self->log.count = 0;
    if (atom.type != map_uri(nullptr, LV2_ATOM__Sequence))
        return false;
    for (size_t i = 0; i < atom.size / sizeof *self->midi.events; i++) {
        const auto &event = self->midi.events[i];
        if (event.head.body.type != map_uri(nullptr, LV2_MIDI__MidiEvent) ||
            !self->log.addMidi(int32_t(event.head.time.frames), event.bytes))
            return false;
    }
    return true;
}

extern "C" {

Host *host_open(const char *path, uint32_t inputs, uint32_t outputs, uint32_t controls, bool has_midi) {
    void *library = dlopen(path, RTLD_NOW);
    if (!library)
        return nullptr;
    const auto describe = reinterpret_cast<LV2_Descriptor_Function>(dlsym(library, "lv2_descriptor"));
    return new Host{describe(0), nullptr, inputs, outputs, controls, 0, {}, has_midi, {}, {}};
}

void host_close(Host *self) {
    if (self->instance) {
        self->plugin->deactivate(self->instance);
        self->plugin->cleanup(self->instance);
    }
    delete self;
}

/* The first rate stays. Only a plugin with MIDI is offered a feature. */
bool host_start(Host *self, double rate, uint32_t) {
    if (self->instance) {
        self->plugin->deactivate(self->instance);
        self->plugin->activate(self->instance);
        return true;
    }
    static LV2_URID_Map map = {nullptr, map_uri};
    const LV2_Feature has_map = {LV2_URID__map, &map};
    const LV2_Feature *const features[] = {self->has_midi ? &has_map : nullptr, nullptr};
    self->instance = self->plugin->instantiate(self->plugin, rate, "", features);
    if (!self->instance)
        return false;
    uint32_t port = self->inputs + self->outputs;
    if (self->has_midi)
        self->plugin->connect_port(self->instance, port++, &self->midi);
    self->plugin->connect_port(self->instance, port++, &self->latency);
    for (uint32_t i = 0; i < self->control_count; i++)
        self->plugin->connect_port(self->instance, port++, &self->controls[i]);
    self->plugin->activate(self->instance);
    return true;
}

NoteLog *host_notes(Host *self) { return &self->log; }
int host_latency(Host *self) { return int(self->latency); }
void host_set(Host *self, uint32_t id, double value, uint32_t) { self->controls[id] = float(value); }

bool host_process(Host *self, float **in, uint32_t inputs, float **out, uint32_t outputs, uint32_t,
                  uint32_t n) {
    const size_t room = sizeof(LV2_Atom_Sequence_Body) + size_t(self->log.room) * sizeof *self->midi.events;
    self->midi.head.atom = {uint32_t(room), map_uri(nullptr, LV2_ATOM__Chunk)};
    AudioThread::watch(1);
    for (uint32_t i = 0; i < self->inputs; i++)
        self->plugin->connect_port(self->instance, i, i < inputs ? in[i] : nullptr);
    for (uint32_t i = 0; i < self->outputs; i++)
        self->plugin->connect_port(self->instance, self->inputs + i, i < outputs ? out[i] : nullptr);
    self->plugin->run(self->instance, n);
    AudioThread::watch(0);
    return !self->has_midi || read_midi(self);
}
}

/* A small LV2 host with the calls of clap_host.cpp. It goes by port index, as Ardour's automation does. */
#include "audio_thread.h"
#include "lv2/lv2.h"
#include <dlfcn.h>

struct Host {
    const LV2_Descriptor *plugin;
    LV2_Handle instance;
    uint32_t inputs, outputs, control_count;
    float latency, controls[64];
};

extern "C" {

Host *host_open(const char *path, uint32_t inputs, uint32_t outputs, uint32_t controls) {
    void *library = dlopen(path, RTLD_NOW);
    if (!library)
        return nullptr;
    const auto describe = reinterpret_cast<LV2_Descriptor_Function>(dlsym(library, "lv2_descriptor"));
    return new Host{describe(0), nullptr, inputs, outputs, controls, 0, {}};
}

void host_close(Host *self) {
    if (self->instance) {
        self->plugin->deactivate(self->instance);
        self->plugin->cleanup(self->instance);
    }
    delete self;
}

/* Once only. */
bool host_start(Host *self, double rate, uint32_t) {
    const LV2_Feature *const no_features[] = {nullptr};
    self->instance = self->plugin->instantiate(self->plugin, rate, "", no_features);
    if (!self->instance)
        return false;
    const uint32_t audio_ports = self->inputs + self->outputs;
    self->plugin->connect_port(self->instance, audio_ports, &self->latency);
    for (uint32_t i = 0; i < self->control_count; i++)
        self->plugin->connect_port(self->instance, audio_ports + 1 + i, &self->controls[i]);
    self->plugin->activate(self->instance);
    return true;
}

int host_latency(Host *self) { return int(self->latency); }
void host_set(Host *self, uint32_t id, double value, uint32_t) { self->controls[id] = float(value); }

bool host_process(Host *self, float **in, uint32_t inputs, float **out, uint32_t outputs, uint32_t,
                  uint32_t n) {
    const AudioThread audio;
    for (uint32_t i = 0; i < self->inputs; i++)
        self->plugin->connect_port(self->instance, i, i < inputs ? in[i] : nullptr);
    for (uint32_t i = 0; i < self->outputs; i++)
        self->plugin->connect_port(self->instance, self->inputs + i, i < outputs ? out[i] : nullptr);
    self->plugin->run(self->instance, n);
    return true;
}
}

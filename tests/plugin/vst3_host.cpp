/* A small VST3 host with the calls of clap_host.cpp, for what pedalboard cannot do. */
#include "audio_thread.h"
#include "note_log.h"
#include "travesty/audio_processor.h"
#include "travesty/component.h"
#include "travesty/edit_controller.h"
#include "travesty/factory.h"
#include <algorithm>
#include <cmath>
#include <dlfcn.h>
#include <string>
#include <vector>

/* A VST3 object starts with a pointer to its functions, of which the first three are those of FUnknown. */
template <class Interface> struct Object {
    struct Functions {
        v3_funknown unknown;
        Interface own;
    };
    const Functions *functions;

    explicit Object(const Interface &own) {
        static const Functions shared = {
            {[](void *, const v3_tuid, void **) -> v3_result { return V3_NO_INTERFACE; },
             [](void *) { return 1u; }, [](void *) { return 1u; }},
            own};
        functions = &shared;
    }
    Interface **pointer() { return reinterpret_cast<Interface **>(this); }
};

struct Queue : Object<v3_param_value_queue> {
    v3_param_id id;
    std::vector<std::pair<int32_t, double>> points;

    static Queue &of(void *self) { return *static_cast<Queue *>(self); }
    static v3_result point(void *self, int32_t i, int32_t *time, double *value) {
        *time = of(self).points[i].first;
        *value = of(self).points[i].second;
        return V3_OK;
    }
    explicit Queue(v3_param_id param)
        : Object({[](void *self) { return of(self).id; },
                  [](void *self) { return int32_t(of(self).points.size()); }, point, nullptr}),
          id(param) {}
};

struct Changes : Object<v3_param_changes> {
    std::vector<Queue> queues;

    static Changes &of(void *self) { return *static_cast<Changes *>(self); }
    Changes()
        : Object({[](void *self) { return int32_t(of(self).queues.size()); },
                  [](void *self, int32_t i) { return of(self).queues[i].pointer(); }, nullptr}) {}
};

/* A note that claims an id gets a velocity of -1, since the plugin keeps none apart. */
struct Events : Object<v3_event_list> {
    NoteLog log;

    static v3_result add(void *self, v3_event *event) {
        NoteLog &log = static_cast<Events *>(self)->log;
        const bool on = event->type == V3_EVENT_NOTE_ON;
        const int32_t id = on ? event->note_on.note_id : event->note_off.note_id;
        const int32_t key = on ? event->note_on.pitch : event->note_off.pitch;
        const int32_t velocity = on ? int32_t(std::lround(127 * event->note_on.velocity)) : 0;
        return log.add(event->sample_offset, key, id == -1 ? velocity : -1) ? V3_OK : V3_NOMEM;
    }
    Events() : Object({nullptr, nullptr, add}) {}
};

struct Handler : Object<v3_component_handler> {
    int latency_changes = 0;

    static v3_result restart(void *self, int32_t flags) {
        static_cast<Handler *>(self)->latency_changes += !!(flags & V3_RESTART_LATENCY_CHANGED);
        return V3_OK;
    }
    Handler() : Object({nullptr, nullptr, nullptr, restart}) {}
};

/* It moves no more than `most` bytes a call. */
struct Stream : Object<v3_bstream> {
    std::string bytes;
    int32_t most;

    static v3_result read(void *self, void *to, int32_t size, int32_t *count) {
        Stream &stream = *static_cast<Stream *>(self);
        *count = int32_t(stream.bytes.copy(static_cast<char *>(to), std::min(size, stream.most)));
        stream.bytes.erase(0, *count);
        return V3_OK;
    }
    static v3_result write(void *self, void *from, int32_t size, int32_t *count) {
        Stream &stream = *static_cast<Stream *>(self);
        *count = std::min(size, stream.most);
        stream.bytes.append(static_cast<char *>(from), *count);
        return V3_OK;
    }
    Stream(const std::string &text, int32_t limit)
        : Object({read, write, nullptr, nullptr}), bytes(text), most(limit) {}
};

struct Host {
    v3_component **component;
    v3_audio_processor **processor;
    v3_edit_controller **controller;
    v3_class_info_2 info;
    Handler handler;
    Changes changes;
    Events events;
};

#define CALL(object, function, ...) v3_cpp_obj(object)->function(object, ##__VA_ARGS__)

extern "C" {

Host *host_open(const char *path) {
    void *library = dlopen(path, RTLD_NOW);
    if (!library || !reinterpret_cast<bool (*)(void *)>(dlsym(library, "ModuleEntry"))(library))
        return nullptr;
    auto **factory = reinterpret_cast<v3_plugin_factory **(*)()>(dlsym(library, "GetPluginFactory"))();
    v3_class_info info;
    CALL(factory, get_class_info, 0, &info);
    Host *self = new Host();
    /* The second factory's functions follow those of the first. */
    reinterpret_cast<v3_plugin_factory_2 *>(v3_cpp_obj(factory) + 1)
        ->get_class_info_2(factory, 0, &self->info);
    CALL(factory, create_instance, info.class_id, v3_component_iid,
         reinterpret_cast<void **>(&self->component));
    v3_cpp_obj_initialize(self->component, nullptr);
    v3_cpp_obj_query_interface(self->component, v3_audio_processor_iid, &self->processor);
    v3_cpp_obj_query_interface(self->component, v3_edit_controller_iid, &self->controller);
    CALL(self->controller, set_component_handler, self->handler.pointer());
    for (int direction : {V3_INPUT, V3_OUTPUT})
        for (int bus = 0; bus < CALL(self->component, get_bus_count, V3_AUDIO, direction); bus++)
            CALL(self->component, activate_bus, V3_AUDIO, direction, bus, true);
    return self;
}

void host_close(Host *self) {
    CALL(self->component, set_active, false);
    v3_cpp_obj_unref(self->controller);
    v3_cpp_obj_unref(self->processor);
    v3_cpp_obj_terminate(self->component);
    v3_cpp_obj_unref(self->component);
    delete self;
}

bool host_start(Host *self, double rate, int32_t block) {
    v3_process_setup setup = {V3_REALTIME, V3_SAMPLE_32, block, rate};
    CALL(self->component, set_active, false);
    return CALL(self->processor, setup_processing, &setup) == V3_OK &&
           CALL(self->component, set_active, true) == V3_OK;
}

NoteLog *host_notes(Host *self) { return &self->events.log; }
int host_latency(Host *self) { return int(CALL(self->processor, get_latency_samples)); }
int host_latency_changes(Host *self) { return self->handler.latency_changes; }
int host_tail(Host *self) { return int(CALL(self->processor, get_tail_samples)); }
const char *host_categories(Host *self) { return self->info.sub_categories; }
const char *host_sdk(Host *self) { return self->info.sdk_version; }
double host_value(Host *self, uint32_t id) { return CALL(self->controller, get_parameter_normalised, id); }
/* As the host's own controls do, on the main thread. */
void host_edit(Host *self, uint32_t id, double value) {
    CALL(self->controller, set_parameter_normalised, id, value);
}

/* Sent with the next block. */
void host_set(Host *self, uint32_t id, double value, int32_t time) {
    std::vector<Queue> &queues = self->changes.queues;
    auto queue = std::find_if(queues.begin(), queues.end(), [=](const Queue &one) { return one.id == id; });
    if (queue == queues.end())
        queue = queues.emplace(queue, id);
    queue->points.emplace_back(time, value);
}

bool host_process(Host *self, float **in, int32_t inputs, float **out, int32_t outputs, int32_t width,
                  int32_t n) {
    std::vector<v3_audio_bus_buffers> from, to;
    for (int32_t i = 0; i < inputs; i += width)
        from.push_back({width, 0, {in + i}});
    for (int32_t i = 0; i < outputs; i += width)
        to.push_back({width, 0, {out + i}});
    v3_process_data block = {V3_REALTIME,     V3_SAMPLE_32, n,         inputs / width,
                             outputs / width, from.data(),  to.data(), self->changes.pointer(),
                             nullptr,         nullptr,      nullptr,   nullptr};
    block.output_events = self->events.pointer();
    self->events.log.count = 0;
    AudioThread::watch(1);
    const bool done = CALL(self->processor, process, &block) == V3_OK;
    AudioThread::watch(0);
    self->changes.queues.clear();
    return done;
}

int host_save(Host *self, char *state, size_t room, int32_t most) {
    Stream stream("", most);
    return CALL(self->component, get_state, stream.pointer()) == V3_OK ? int(stream.bytes.copy(state, room))
                                                                       : -1;
}

bool host_load(Host *self, const char *state, size_t size, int32_t most) {
    Stream stream(std::string(state, size), most);
    return CALL(self->component, set_state, stream.pointer()) == V3_OK;
}
}

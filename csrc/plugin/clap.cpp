/* DPF's CLAP entry, with the parts of the format's contract that it lacks. */
#include "clap_host_proxy.h"
#include "clap_state.h"
#include "decimal_point.h"

/* For mend_dpf.cmake's call. */
inline void requestFlush(const clap_host_t *proxy) { HostProxy::requestFlush(proxy); }

#include "clap/entry.h"
#define clap_entry dpf_clap_entry
#include "MendedPluginMain.cpp"
#undef clap_entry

#include "wrapped.h"

namespace {

namespace dpf = DISTRHO_NAMESPACE;

struct Instance : clap_plugin_t {
    HostProxy host;
    const clap_plugin_t *inner;
    /* Set while active, until a restart has been asked for. */
    mutable std::atomic<bool> may_restart{false};

    Instance(const clap_plugin_factory_t *factory, const clap_host_t *real, const char *id)
        : host(real), inner(dpf::clap_create_plugin(factory, &host, id)) {}
};

const Instance &instanceOf(const clap_plugin_t *self) { return *static_cast<const Instance *>(self); }
dpf::PluginCLAP &wrapperOf(const clap_plugin_t *self) {
    return *static_cast<dpf::PluginCLAP *>(self->plugin_data);
}
Wrapped &pluginOf(const clap_plugin_t *self) { return *static_cast<Wrapped *>(wrapperOf(self).plugin()); }

/* DPF notices a new latency when it is deactivated. */
bool activate(const clap_plugin_t *self, double rate, uint32_t shortest, uint32_t longest) {
    dpf::clap_plugin_activate(self, rate, shortest, longest);
    pluginOf(self).followSwitch();
    dpf::clap_plugin_deactivate(self);
    instanceOf(self).host.announceLatency();
    instanceOf(self).may_restart = true;
    return dpf::clap_plugin_activate(self, rate, shortest, longest);
}

void deactivate(const clap_plugin_t *self) {
    instanceOf(self).may_restart = false;
    dpf::clap_plugin_deactivate(self);
}

void reset(const clap_plugin_t *self) { pluginOf(self).activate(); }

void restartIfSwitched(const clap_plugin_t *self) {
    const clap_host_t *host = instanceOf(self).host.real;
    if (pluginOf(self).switchIsDue() && instanceOf(self).may_restart.exchange(false))
        host->request_restart(host);
}

/* NULL for any event but a value for one of our parameters. */
const clap_event_param_value_t *asValue(const clap_event_header_t *header) {
    if (!header || header->space_id != CLAP_CORE_EVENT_SPACE_ID || header->type != CLAP_EVENT_PARAM_VALUE ||
        header->size < sizeof(clap_event_param_value_t))
        return nullptr;
    const auto *event = reinterpret_cast<const clap_event_param_value_t *>(header);
    return event->param_id < PYRT_CONTROL_COUNT && !std::isnan(event->value) ? event : nullptr;
}

/* Applies the values up to `now`, and returns the time of the next. `taken` counts the events. */
uint32_t applyEvents(const clap_plugin_t *self, const clap_input_events_t *events, uint32_t &taken,
                     uint32_t now) {
    for (const uint32_t count = events ? events->size(events) : 0; taken < count; taken++) {
        const clap_event_param_value_t *event = asValue(events->get(events, taken));
        if (!event)
            continue;
        if (event->header.time > now)
            return event->header.time;
        wrapperOf(self).setParameterValueFromEvent(event);
    }
    return UINT32_MAX;
}

/* Every bus that DPF expects, from sample `start`, with NULL for what the host leaves out. */
template <uint32_t Count> struct Buses {
    float *channels[Count][PYRT_CHANNELS] = {};
    clap_audio_buffer_t buffers[Count] = {};

    Buses(const clap_audio_buffer_t *given, uint32_t count, uint32_t start) {
        for (uint32_t bus = 0; bus < Count; bus++) {
            buffers[bus].data32 = channels[bus];
            buffers[bus].channel_count = PYRT_CHANNELS;
            if (bus >= count || !given[bus].data32)
                continue;
            for (uint32_t channel = 0; channel < PYRT_CHANNELS && channel < given[bus].channel_count;
                 channel++)
                if (given[bus].data32[channel])
                    channels[bus][channel] = given[bus].data32[channel] + start;
        }
    }
};

/* DPF exchanges the editor's changes only in a block, which may be empty. */
void flush(const clap_plugin_t *self, const clap_input_events_t *in, const clap_output_events_t *out) {
    clap_process_t empty = {};
    empty.out_events = out;
    wrapperOf(self).process(&empty);
    uint32_t taken = 0;
    applyEvents(self, in, taken, UINT32_MAX);
    restartIfSwitched(self);
}

/* The block is cut at each new value. */
clap_process_status process(const clap_plugin_t *self, const clap_process_t *block) {
    if (!block->frames_count)
        flush(self, nullptr, block->out_events);
    uint32_t taken = 0;
    for (uint32_t start = 0, end; start < block->frames_count; start = end) {
        end = std::min(applyEvents(self, block->in_events, taken, start), block->frames_count);
        Buses<PYRT_INPUT_BUSES> in(block->audio_inputs, block->audio_inputs_count, start);
        Buses<PYRT_OUTPUT_BUSES> out(block->audio_outputs, block->audio_outputs_count, start);
        clap_process_t part = {};
        part.frames_count = end - start;
        part.audio_inputs = in.buffers;
        part.audio_inputs_count = PYRT_INPUT_BUSES;
        part.audio_outputs = out.buffers;
        part.audio_outputs_count = PYRT_OUTPUT_BUSES;
        part.out_events = block->out_events;
#if PYRT_NOTES
        pluginOf(self).startPartAt(start);
#endif
        wrapperOf(self).process(&part);
    }
    applyEvents(self, block->in_events, taken, UINT32_MAX);
    for (uint32_t bus = 0; bus < block->audio_outputs_count; bus++)
        block->audio_outputs[bus].constant_mask = 0;
    restartIfSwitched(self);
    return CLAP_PROCESS_CONTINUE;
}

bool save(const clap_plugin_t *self, const clap_ostream_t *stream) {
    std::string state;
    const clap_ostream_t whole = streamInto(state);
    return wrapperOf(self).stateSave(&whole) && writeState(stream, state);
}

bool load(const clap_plugin_t *self, const clap_istream_t *stream) {
    std::string state;
    const clap_istream_t whole = streamFrom(state);
    const bool loaded = readState(stream, state) && wrapperOf(self).stateLoad(&whole);
    restartIfSwitched(self);
    return loaded;
}

/* DPF leaves the type out. */
bool describePort(const clap_plugin_t *self, uint32_t index, bool input, clap_audio_port_info_t *info) {
    if (!dpf::clap_plugin_audio_ports_get(self, index, input, info))
        return false;
    info->port_type = PYRT_WIDTH;
    return true;
}

const void *extension(const clap_plugin_t *self, const char *id) {
    static const clap_plugin_state_t state = {save, load};
    static const clap_plugin_audio_ports_t ports = {dpf::clap_plugin_audio_ports_count, describePort};
    static const clap_plugin_params_t params = {
        dpf::clap_plugin_params_count,         dpf::clap_plugin_params_get_info,
        dpf::clap_plugin_params_get_value,     dpf::clap_plugin_params_value_to_text,
        dpf::clap_plugin_params_text_to_value, flush};
    if (!std::strcmp(id, CLAP_EXT_STATE))
        return &state;
    if (!std::strcmp(id, CLAP_EXT_AUDIO_PORTS))
        return &ports;
    if (!std::strcmp(id, CLAP_EXT_PARAMS))
        return &params;
    return dpf::clap_plugin_get_extension(self, id);
}

void destroy(const clap_plugin_t *self) {
    const Instance *instance = static_cast<const Instance *>(self);
    dpf::clap_plugin_destroy(instance->inner);
    delete instance;
}

const clap_plugin_t *create(const clap_plugin_factory_t *factory, const clap_host_t *host, const char *id) {
    if (std::strcmp(id, DISTRHO_PLUGIN_CLAP_ID))
        return nullptr;
    std::unique_ptr<Instance> instance(new Instance(factory, host, id));
    if (!instance->inner)
        return nullptr;
    clap_plugin_t &plugin = *instance;
    plugin = *instance->inner;
    plugin.activate = activate;
    plugin.deactivate = deactivate;
    plugin.reset = reset;
    plugin.process = process;
    plugin.get_extension = extension;
    plugin.destroy = destroy;
    return instance.release();
}

const void *get_factory(const char *id) {
    static const clap_plugin_factory_t factory = {dpf::clap_get_plugin_count, dpf::clap_get_plugin_descriptor,
                                                  create};
    return std::strcmp(id, CLAP_PLUGIN_FACTORY_ID) ? nullptr : &factory;
}

} // namespace

DISTRHO_PLUGIN_EXPORT const clap_plugin_entry_t clap_entry = {CLAP_VERSION, dpf::clap_plugin_entry_init,
                                                              dpf::clap_plugin_entry_deinit, get_factory};

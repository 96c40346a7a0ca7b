/* DPF's VST3 entry, with the parts of the format's contract that it lacks. */
#include "decimal_point.h"

/* Some hosts do not list a plugin that has no category. */
#if PYRT_NOTES
#define DISTRHO_PLUGIN_VST3_CATEGORIES "Fx|Analyzer"
#else
#define DISTRHO_PLUGIN_VST3_CATEGORIES "Fx|Dynamics|Pitch Shift"
#endif

/* For vst3_contract.h. */
#include "wrapped.h"
#include <atomic>
#include <cmath>

#include "MendedPluginMain.cpp"

START_NAMESPACE_DISTRHO

namespace {

constexpr int32_t ID_COUNT = int32_t(kVst3InternalParameterCount) + PYRT_CONTROL_COUNT;

/* NULL if the host leaves the port out. DPF keeps a bus's activation with its first port. */
float *portAt(const v3_audio_bus_buffers *buses, int32_t count, const bool *active, int port, int32_t start) {
    const int bus = port / PYRT_CHANNELS;
    const int channel = port % PYRT_CHANNELS;
    if (!buses || bus >= count || !active[port - channel] || channel >= buses[bus].num_channels)
        return nullptr;
    float **const channels = buses[bus].channel_buffers_32;
    return channels && channels[channel] ? channels[channel] + start : nullptr;
}

} // namespace

/* Applies the points up to `now`, and returns the time of the next. `taken` counts them for each queue. */
int32_t Vst3Contract::applyPoints(PluginVst3 &self, v3_param_changes **changes, int32_t *taken, int32_t now) {
    int32_t next = INT32_MAX;
    const int32_t queues = changes ? std::min(v3_cpp_obj(changes)->get_param_count(changes), ID_COUNT) : 0;
    for (int32_t i = 0; i < queues; i++) {
        v3_param_value_queue **const queue = v3_cpp_obj(changes)->get_param_data(changes, i);
        if (!queue)
            continue;
        const uint32_t index = v3_cpp_obj(queue)->get_param_id(queue) - kVst3InternalParameterCount;
        if (index >= PYRT_CONTROL_COUNT)
            continue;
        for (const int32_t points = v3_cpp_obj(queue)->get_point_count(queue); taken[i] < points;
             taken[i]++) {
            int32_t time;
            double value;
            if (v3_cpp_obj(queue)->get_point(queue, taken[i], &time, &value) != V3_OK || std::isnan(value))
                continue;
            if (time > now) {
                next = std::min(next, time);
                break;
            }
            self._setNormalizedPluginParameterValue(index, value);
            self.fEdits[index].value = NAN;
        }
    }
    return next;
}

v3_result Vst3Contract::process(PluginVst3 &self, v3_process_data &data) {
    if (data.symbolic_sample_size != V3_SAMPLE_32)
        return V3_INVALID_ARG;
    int32_t taken[ID_COUNT] = {};
    for (int32_t start = 0, end; start < data.nframes; start = end) {
        end = std::min(applyPoints(self, data.input_params, taken, start), data.nframes);
        const float *in[DISTRHO_PLUGIN_NUM_INPUTS];
        float *out[DISTRHO_PLUGIN_NUM_OUTPUTS];
        for (int port = 0; port < DISTRHO_PLUGIN_NUM_INPUTS; port++)
            in[port] = portAt(data.inputs, data.num_input_buses, self.fEnabledInputs, port, start);
        for (int port = 0; port < DISTRHO_PLUGIN_NUM_OUTPUTS; port++)
            out[port] = portAt(data.outputs, data.num_output_buses, self.fEnabledOutputs, port, start);
#if PYRT_NOTES
        self.fHostEventOutputHandle = data.output_events;
        static_cast<Wrapped *>(self.getInstancePointer())->startPartAt(uint32_t(start));
#endif
        self.fPlugin.run(in, out, uint32_t(end - start));
    }
    /* A host may send values with no samples. */
    applyPoints(self, data.input_params, taken, INT32_MAX);
    for (int32_t bus = 0; data.outputs && bus < data.num_output_buses; bus++)
        data.outputs[bus].channel_silence_bitset = 0;
    if (data.output_params)
        self.updateParametersFromProcessing(data.output_params, 0);
    return V3_OK;
}

uint32_t Vst3Contract::tail(PluginVst3 &self) {
    return static_cast<Wrapped *>(self.getInstancePointer())->tail();
}

uint32_t Vst3Contract::latency(PluginVst3 &self) {
    self.fLastKnownLatency = self.getLatencySamples();
    self.fCachedParameterValues[kVst3InternalParameterLatency] = float(self.fLastKnownLatency);
    return self.fLastKnownLatency;
}

double Vst3Contract::value(PluginVst3 &self, v3_param_id id) {
    const uint32_t index = id - kVst3InternalParameterCount;
    const double edited = index < PYRT_CONTROL_COUNT ? self.fEdits[index].value.load() : double(NAN);
    return std::isnan(edited) ? self.getParameterNormalized(id) : edited;
}

void Vst3Contract::announceLatency(PluginVst3 &self) {
    v3_component_handler **const host = self.fComponentHandler;
    const uint32_t known = self.fLastKnownLatency;
    if (host && latency(self) != known)
        v3_cpp_obj(host)->restart_component(host, V3_RESTART_LATENCY_CHANGED);
}

v3_result Vst3Contract::load(PluginVst3 &self, v3_bstream **stream) {
    for (Vst3Edit &edit : self.fEdits)
        edit.value = NAN;
    const v3_result result = self.setState(stream);
    announceLatency(self);
    return result;
}

v3_result Vst3Contract::edit(PluginVst3 &self, v3_param_id id, double value) {
    const v3_result result = self.setParameterNormalized(id, value);
    const uint32_t index = id - kVst3InternalParameterCount;
    if (result != V3_OK || index >= PYRT_CONTROL_COUNT)
        return result;
    self.fEdits[index].value = value;
    if (index == PYRT_SWITCH) {
        self._setNormalizedPluginParameterValue(PYRT_SWITCH, value);
        announceLatency(self);
    }
    return result;
}

v3_result Vst3Contract::reportEdit(PluginVst3 &self, v3_param_id id, double value) {
    v3_component_handler **const host = self.fComponentHandler;
    self.fEdits[id - kVst3InternalParameterCount].value = NAN;
    const v3_result result = v3_cpp_obj(host)->perform_edit(host, id, value);
    announceLatency(self);
    return result;
}

END_NAMESPACE_DISTRHO

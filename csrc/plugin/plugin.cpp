#include "plugin.h"
#include "describe.h"

#include <algorithm>

START_NAMESPACE_DISTRHO

namespace {

constexpr int STAGE_FRAME = 128; /* as in the preset `stage` */
constexpr double STEM_FADE_SECONDS = 0.01;
/* The stages ring on for a while after the delayed input has ended. */
constexpr double TAIL_SECONDS = 0.5;

/* The buses after the main one. DPF wants such groups numbered from 0. */
#if PYRT_STEMS
const char *const BUS_NAMES[] = {"Tone", "Transient", "Noise"};
const char *const BUS_SYMBOLS[] = {"tone", "transient", "noise"};
#else
const char *const BUS_NAMES[] = {"Sidechain"};
const char *const BUS_SYMBOLS[] = {"sidechain"};
#endif

/* Not automatable, because a change of latency cuts the sound. */
void describeSwitch(Parameter &parameter) {
    parameter.symbol = "stage_latency";
    parameter.name = "Stage latency";
    parameter.description = "A short delay for playing live, at some cost in the quality of the split";
    parameter.ranges = ParameterRanges(0, 0, 1);
    parameter.hints = kParameterIsInteger | kParameterIsBoolean;
}

template <class Bus, class Sample> void connect(Bus &bus, Sample *const *channels) {
    std::copy_n(channels, PYRT_CHANNELS, bus.channels);
    bus.stride = 1;
}

/* Any output may be any input. */
void passThrough(const float **in, float **out, uint32_t n) {
    for (uint32_t i = 0; i < n; i++) {
        float frame[DISTRHO_PLUGIN_NUM_OUTPUTS] = {};
        for (int channel = 0; channel < PYRT_CHANNELS; channel++)
            frame[channel] = in[channel] ? in[channel][i] : 0;
        for (int channel = 0; channel < DISTRHO_PLUGIN_NUM_OUTPUTS; channel++)
            if (out[channel])
                out[channel][i] = frame[channel];
    }
}

} // namespace

PyrtPlugin::PyrtPlugin() : Identity(PYRT_PLUGIN_PARAM_COUNT) {
    for (int param = 0; param < PYRT_PARAM_COUNT; param++)
        values[pyrt_plugin_index(param)] = float(pyrt_param_describe(param)->initial);
    values[PYRT_STAGE_PARAM] = 0;
    sampleRateChanged(getSampleRate());
}

size_t PyrtPlugin::look(pyrt_view *views, size_t room) {
    const MutexLocker lock(replacing);
    return playing() ? pyrt_engine_look(playing(), views, room) : 0;
}

pyrt_meters PyrtPlugin::meters() {
    const MutexLocker lock(replacing);
    return playing() ? pyrt_engine_meters(playing()) : pyrt_meters{};
}

pyrt_reductions PyrtPlugin::reductions() {
    const MutexLocker lock(replacing);
    return playing() ? pyrt_engine_reductions(playing()) : pyrt_reductions{};
}

void PyrtPlugin::initAudioPort(bool input, uint32_t index, AudioPort &port) {
    if (index < PYRT_CHANNELS) {
        Plugin::initAudioPort(input, index, port);
        port.groupId = PYRT_CHANNELS == 1 ? kPortGroupMono : kPortGroupStereo;
        return;
    }
    const bool right = index % PYRT_CHANNELS;
    port.groupId = index / PYRT_CHANNELS - 1;
    port.hints = kAudioPortIsSidechain; /* on outputs too, or VST3 would call them main buses */
    port.name = String(BUS_NAMES[port.groupId]) + (right ? " right" : " left");
    port.symbol = String(BUS_SYMBOLS[port.groupId]) + (right ? "_right" : "_left");
}

void PyrtPlugin::initPortGroup(uint32_t id, PortGroup &group) {
    group.name = BUS_NAMES[id];
    group.symbol = BUS_SYMBOLS[id];
}

void PyrtPlugin::initParameter(uint32_t index, Parameter &parameter) {
    if (index == PYRT_STAGE_PARAM)
        describeSwitch(parameter);
    else if (index == PYRT_BYPASS)
        parameter.initDesignation(kParameterDesignationBypass);
    else
        describe(pyrt_engine_param(index), parameter);
}

void PyrtPlugin::setParameterValue(uint32_t index, float value) {
    if (std::isnan(value))
        return;
    if (index != PYRT_STAGE_PARAM) {
        values[index] = float(pyrt_param_clamp(pyrt_engine_param(index), value));
        return;
    }
    values[index] = value > 0.5f;
    if (!PYRT_SWITCH_NEEDS_RESTART)
        reportLatency();
}

void PyrtPlugin::sampleRateChanged(double rate) {
    const MutexLocker lock(replacing);
    pyrt_config config = {};
    config.sample_rate = rate;
    config.channels = PYRT_CHANNELS;
    pyrt_error error;
    engines[0].reset(pyrt_engine_create(&config, &error));
    config.frame = STAGE_FRAME;
    engines[1].reset(pyrt_engine_create(&config, &error));
    if (!engines[0] || !engines[1])
        d_stderr("pyrt passes the sound through: %s", error.message);
    followSwitch();
}

void PyrtPlugin::reportLatency() { setLatency(wanted() ? uint32_t(pyrt_engine_latency(wanted())) : 0); }

uint32_t PyrtPlugin::tail() const {
    return engines[0] ? uint32_t(pyrt_engine_latency(engines[0].get()) + TAIL_SECONDS * getSampleRate()) : 0;
}

bool PyrtPlugin::switchIsDue() const { return on_stage != (values[PYRT_STAGE_PARAM] != 0); }

void PyrtPlugin::followSwitch() {
    on_stage = values[PYRT_STAGE_PARAM] != 0;
    reportLatency();
    activate();
}

void PyrtPlugin::activate() {
    stem_gain = -1;
    if (playing())
        pyrt_engine_reset(playing());
}

void PyrtPlugin::run(const float **in, float **out, uint32_t n) {
    if (!PYRT_SWITCH_NEEDS_RESTART && switchIsDue())
        followSwitch();
    pyrt_engine *const engine = playing();
    if (!engine)
        return passThrough(in, out, n);
    for (int param = 0; param < PYRT_PARAM_COUNT; param++)
        pyrt_engine_set(engine, param, values[pyrt_plugin_index(param)]);

    pyrt_block block = {};
    block.length = n;
    connect(block.input, in);
    connect(block.output, out);
#if PYRT_SIDECHAIN
    connect(block.sidechain, in + PYRT_CHANNELS);
#endif
#if PYRT_STEMS
    connect(block.tone, out + PYRT_CHANNELS);
    connect(block.transient, out + 2 * PYRT_CHANNELS);
    connect(block.noise, out + 3 * PYRT_CHANNELS);
#endif
    pyrt_engine_run(engine, &block);
    if (PYRT_STEMS && n)
        fadeStems(out + PYRT_CHANNELS, n);
}

/* Bypassed, the main output has the whole input, so the stems would double it. */
void PyrtPlugin::fadeStems(float **stems, uint32_t n) {
    const float target = 1 - values[PYRT_BYPASS];
    const float step = float(1 / (STEM_FADE_SECONDS * getSampleRate()));
    if (stem_gain < 0)
        stem_gain = target;
    if (stem_gain == 1 && target == 1)
        return;
    for (uint32_t i = 0; i < n; i++) {
        stem_gain = std::min(std::max(target, stem_gain - step), stem_gain + step);
        for (int channel = 0; channel < DISTRHO_PLUGIN_NUM_OUTPUTS - PYRT_CHANNELS; channel++)
            if (stems[channel])
                stems[channel][i] *= stem_gain;
    }
}

Plugin *createPlugin() { return new PyrtPlugin; }

END_NAMESPACE_DISTRHO

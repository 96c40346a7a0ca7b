#include "notes/notes.h"
#include "describe.h"

#include <algorithm>

START_NAMESPACE_DISTRHO

namespace {

constexpr double PATIENCE_SECONDS = 0.08;
/* The transcriber may take 0.1 s over a note, from an onset that it has found late. */
constexpr double LATENCY_SECONDS = 0.12;
/* Of silence, which ends the last note. */
constexpr double TAIL_SECONDS = 0.3;
/* What pyrt_transcriber_process() asks for, for a step at the lowest rate. */
constexpr size_t EVENTS_PER_STEP = 12;
constexpr uint8_t NOTE_OFF = 0x80, NOTE_ON = 0x90;

} // namespace

NotesPlugin::NotesPlugin() : Identity(CONTROL_COUNT) { sampleRateChanged(getSampleRate()); }

void NotesPlugin::initAudioPort(bool input, uint32_t index, AudioPort &port) {
    Plugin::initAudioPort(input, index, port);
    port.groupId = kPortGroupStereo;
}

void NotesPlugin::initParameter(uint32_t index, Parameter &parameter) {
    if (index == BYPASS) {
        parameter.initDesignation(kParameterDesignationBypass);
    } else if (index == FOCUS) {
        describe(PYRT_FOCUS, parameter);
        parameter.description = "With kick, each kick is sent as note 36, and nothing else is";
    } else {
        /* Not automatable, because a change of latency cuts the sound. */
        parameter.symbol = "low_latency";
        parameter.name = "Low latency";
        parameter.description = "For playing live: each note is sent as soon as it is known";
        parameter.ranges = ParameterRanges(0, 0, 1);
        parameter.hints = kParameterIsInteger | kParameterIsBoolean;
    }
}

void NotesPlugin::setParameterValue(uint32_t index, float value) {
    if (std::isnan(value))
        return;
    on[index] = value > 0.5f;
    if (index == LOW_LATENCY && !PYRT_SWITCH_NEEDS_RESTART)
        setLatency(latency(on[LOW_LATENCY]));
}

void NotesPlugin::sampleRateChanged(double rate) {
    pyrt_error error;
    transcribers[0].reset(pyrt_transcriber_create(rate, PYRT_CHANNELS, PATIENCE_SECONDS, &error));
    transcribers[1].reset(pyrt_transcriber_create(rate, PYRT_CHANNELS, 0, &error));
    if (!transcribers[0] || !transcribers[1])
        d_stderr("pyrt notes sends no notes: %s", error.message);
    delay.resize(transcribers[0] ? size_t(std::lround(LATENCY_SECONDS * rate)) : 0);
    followSwitch();
}

uint32_t NotesPlugin::tail() const { return latency(false) + uint32_t(TAIL_SECONDS * getSampleRate()); }

void NotesPlugin::followSwitch() {
    at_once = bool(on[LOW_LATENCY]);
    setLatency(latency(at_once));
    activate();
}

void NotesPlugin::activate() {
    if (listening()) {
        pyrt_transcriber_reset(listening());
        /* That leaves the end of its last note, with a time from before. */
        transcribe(0);
    }
    schedule.clear();
    std::fill(delay.begin(), delay.end(), Frame{});
    now = 0;
}

void NotesPlugin::transcribe(size_t n) {
    pyrt_event events[EVENTS_PER_STEP];
    pyrt_transcriber_focus(listening(), on[FOCUS]);
    const size_t count = pyrt_transcriber_process(listening(), step, n, events, EVENTS_PER_STEP);
    for (size_t i = 0; i < count; i++)
        schedule.add(events[i]);
}

void NotesPlugin::hear(const Frame &frame) {
    std::copy(frame.begin(), frame.end(), step + now % STEP * PYRT_CHANNELS);
    if (now % STEP == STEP - 1 && listening())
        transcribe(STEP);
}

void NotesPlugin::run(const float **in, float **out, uint32_t n) {
    if (!PYRT_SWITCH_NEEDS_RESTART && switchIsDue())
        followSwitch();
    const uint32_t lag = latency(at_once);
    const bool bypassed = on[BYPASS];
    uint32_t i = 0;
    const auto write = [&](int key, int velocity) {
        const uint8_t status = velocity ? NOTE_ON : NOTE_OFF;
        return writeMidiEvent({part_start + i, 3, {status, uint8_t(key), uint8_t(velocity)}, nullptr});
    };
    if (bypassed)
        schedule.release();
    schedule.settle(write);
    /* A frame at a time, since any output may be any input. */
    for (; i < n; i++, now++) {
        Frame frame;
        for (int channel = 0; channel < PYRT_CHANNELS; channel++)
            frame[channel] = in[channel] ? in[channel][i] : 0;
        hear(frame);
        schedule.play(now - lag, bypassed, write);
        if (lag)
            std::swap(frame, delay[size_t(now % lag)]);
        for (int channel = 0; channel < PYRT_CHANNELS; channel++)
            if (out[channel])
                out[channel][i] = frame[channel];
    }
}

Plugin *createPlugin() { return new NotesPlugin; }

END_NAMESPACE_DISTRHO

/* The transcriber as a DPF plugin: audio in, MIDI and the same audio out. The thread tags are those of
 * pyrt.h. */
#ifndef PYRT_NOTES_H
#define PYRT_NOTES_H

#include "identity.h"
#include "notes/schedule.h"
#include <array>
#include <atomic>
#include <memory>
#include <vector>

START_NAMESPACE_DISTRHO

class NotesPlugin : public Identity {
  public:
    /* Saved projects know the controls by these places, so new ones go last. */
    enum { BYPASS, FOCUS, LOW_LATENCY, CONTROL_COUNT };

    NotesPlugin();

    /* [audio] Whether the switch asks for the other latency. */
    bool switchIsDue() const { return at_once != on[LOW_LATENCY]; }
    /* [audio] Take up the latency that the switch asks for. */
    void followSwitch();
    /* [audio] Drop the sound under way. The next block starts by ending the notes that sound. */
    void activate() override;
    /* [any] For how many samples the output may go on after the input ends. */
    uint32_t tail() const;
    /* [audio] The next run starts at this sample of the host's block. */
    void startPartAt(uint32_t frame) { part_start = frame; }

  private:
    using Transcriber = std::unique_ptr<pyrt_transcriber, void (*)(pyrt_transcriber *)>;
    using Frame = std::array<float, PYRT_CHANNELS>;
    /* The transcriber hears this many samples at a time, so that no event depends on the host's blocks. */
    enum { STEP = 32 };

    std::atomic<bool> on[CONTROL_COUNT] = {};
    std::atomic<bool> at_once{false};
    /* For the switch off and on. Empty at a rate that the transcriber does not take. */
    Transcriber transcribers[2] = {{nullptr, pyrt_transcriber_destroy}, {nullptr, pyrt_transcriber_destroy}};
    NoteSchedule schedule;
    /* As long as the latency with the switch off. */
    std::vector<Frame> delay;
    float step[STEP * PYRT_CHANNELS] = {};
    /* Samples since activation. */
    int64_t now = 0;
    uint32_t part_start = 0;

    pyrt_transcriber *listening() const { return transcribers[at_once].get(); }
    uint32_t latency(bool low) const { return low ? 0 : uint32_t(delay.size()); }
    void transcribe(size_t n);
    void hear(const Frame &frame);

    const char *getDescription() const override { return "Bass notes and kicks to MIDI"; }
    void initAudioPort(bool input, uint32_t index, AudioPort &port) override;
    void initParameter(uint32_t index, Parameter &parameter) override;
    float getParameterValue(uint32_t index) const override { return on[index]; }
    void setParameterValue(uint32_t index, float value) override;
    void sampleRateChanged(double rate) override;
    /* A channel that the host leaves unconnected is NULL. */
    void run(const float **in, float **out, uint32_t n) override;
};

END_NAMESPACE_DISTRHO

#endif

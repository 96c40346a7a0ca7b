/* The engine and its parameter table as a DPF plugin. The thread tags are those of pyrt.h. */
#ifndef PYRT_PLUGIN_H
#define PYRT_PLUGIN_H

#include "extra/Mutex.hpp"
#include "identity.h"
#include "pyrt.h"
#include <atomic>
#include <memory>

/* The plugin's parameters are the engine's, with the stage latency switch at a place that never changes.
   Parameters that the engine gains later come after the switch. */
enum { PYRT_STAGE_PARAM = 18, PYRT_PLUGIN_PARAM_COUNT = PYRT_PARAM_COUNT + 1 };

constexpr uint32_t pyrt_plugin_index(int param) { return uint32_t(param + (param >= PYRT_STAGE_PARAM)); }
/* The index must not be that of the switch. */
constexpr int pyrt_engine_param(uint32_t index) { return int(index) - (index > PYRT_STAGE_PARAM); }

START_NAMESPACE_DISTRHO

class PyrtPlugin : public Identity {
  public:
    PyrtPlugin();

    /* [the editor's thread] As in pyrt.h, of the engine that plays. They never hold up the audio. */
    size_t look(pyrt_view *views, size_t room);
    pyrt_meters meters();
    pyrt_reductions reductions();

    /* [audio] Whether the switch asks for the other engine. */
    bool switchIsDue() const;
    /* [audio] Take up the engine that the switch asks for, and its latency. */
    void followSwitch();
    /* [audio] Drop the sound under way. */
    void activate() override;
    /* [any] For how many samples the output may go on after the input ends. */
    uint32_t tail() const;

  private:
    using Engine = std::unique_ptr<pyrt_engine, void (*)(pyrt_engine *)>;

    /* Kept here, because they outlive the engines when the rate changes. */
    std::atomic<float> values[PYRT_PLUGIN_PARAM_COUNT];
    /* For the switch off and on. Empty at a rate that the engine does not take. */
    Engine engines[2] = {{nullptr, pyrt_engine_destroy}, {nullptr, pyrt_engine_destroy}};
    std::atomic<bool> on_stage{false};
    /* Keeps the editor out while the engines are replaced. The audio thread never takes it. */
    Mutex replacing;
    /* The gain of the stem outputs, which bypass fades out. Negative before the first sample. */
    float stem_gain = -1;

    pyrt_engine *playing() const { return engines[on_stage].get(); }
    pyrt_engine *wanted() const { return engines[values[PYRT_STAGE_PARAM] != 0].get(); }
    void reportLatency();
    void fadeStems(float **stems, uint32_t n);

    const char *getDescription() const override { return "Tone, transient and noise of kick and bass"; }

    void initAudioPort(bool input, uint32_t index, AudioPort &port) override;
    void initPortGroup(uint32_t id, PortGroup &group) override;
    void initParameter(uint32_t index, Parameter &parameter) override;
    float getParameterValue(uint32_t index) const override { return values[index]; }
    void setParameterValue(uint32_t index, float value) override;

    void sampleRateChanged(double rate) override;
    /* A channel that the host leaves unconnected is NULL. */
    void run(const float **in, float **out, uint32_t n) override;
};

END_NAMESPACE_DISTRHO

#endif

/* The engine and its parameter table as a DPF plugin. */
#include "DistrhoPlugin.hpp"
#include "pyrt.h"
#include <atomic>
#include <memory>

START_NAMESPACE_DISTRHO

class PyrtPlugin : public Plugin {
  public:
    PyrtPlugin() : Plugin(PYRT_PARAM_COUNT, 0, DISTRHO_PLUGIN_WANT_STATE) {
        for (int param = 0; param < PYRT_PARAM_COUNT; param++)
            values[param] = float(pyrt_param_describe(param)->initial);
        sampleRateChanged(getSampleRate());
    }

  private:
    /* Kept here, because they outlive an engine when the rate changes. */
    std::atomic<float> values[PYRT_PARAM_COUNT];
    /* Empty at a rate that the engine does not take. */
    std::unique_ptr<pyrt_engine, void (*)(pyrt_engine *)> engine{nullptr, pyrt_engine_destroy};

    const char *getLabel() const override { return "pyrt_" PYRT_LAYOUT; }
    const char *getDescription() const override { return "Tone, transient and noise of kick and bass"; }
    const char *getMaker() const override { return "pyrt"; }
    const char *getLicense() const override { return "MIT"; }
    uint32_t getVersion() const override { return d_version(PYRT_MAJOR, PYRT_MINOR, PYRT_PATCH); }
    int64_t getUniqueId() const override { return PYRT_VST3_ID; }

    void initAudioPort(bool input, uint32_t index, AudioPort &port) override {
        Plugin::initAudioPort(input, index, port);
        port.groupId = PYRT_CHANNELS == 1 ? kPortGroupMono : kPortGroupStereo;
    }

    void initParameter(uint32_t index, Parameter &parameter) override {
        if (index == PYRT_BYPASS)
            return parameter.initDesignation(kParameterDesignationBypass);
        const pyrt_param_info &info = *pyrt_param_describe(int(index));
        parameter.symbol = info.name;
        parameter.name = info.label;
        parameter.unit = info.unit;
        parameter.description = info.help;
        parameter.ranges = ParameterRanges(float(info.initial), float(info.minimum), float(info.maximum));
        parameter.hints = kParameterIsAutomatable;
        if (info.scale == PYRT_LOGARITHMIC)
            parameter.hints |= kParameterIsLogarithmic;
        if (info.scale == PYRT_INTEGER || info.scale == PYRT_TOGGLE)
            parameter.hints |= kParameterIsInteger;
        if (info.scale == PYRT_TOGGLE)
            parameter.hints |= kParameterIsBoolean;
        nameValues(int(index), parameter.enumValues);
    }

    static void nameValues(int param, ParameterEnumerationValues &names) {
        uint8_t count = 0;
        while (pyrt_param_choice(param, count))
            count++;
        if (!count)
            return;
        ParameterEnumerationValue *choices = new ParameterEnumerationValue[count]; /* DPF frees them */
        for (int value = 0; value < count; value++) {
            choices[value].value = float(value);
            choices[value].label = pyrt_param_choice(param, value);
        }
        names.count = count;
        names.restrictedMode = true;
        names.values = choices;
    }

    float getParameterValue(uint32_t index) const override { return values[index]; }

    void setParameterValue(uint32_t index, float value) override {
        if (!std::isnan(value))
            values[index] = float(pyrt_param_clamp(int(index), value));
    }

#if DISTRHO_PLUGIN_WANT_STATE
    /* DPF stores the parameters by name, after this one entry. There is no older version to convert. */
    void initState(uint32_t, State &state) override {
        state.key = "version";
        state.defaultValue = getState(state.key);
    }
    String getState(const char *) const override { return String(1); }
    void setState(const char *, const char *) override {}
#endif

    void sampleRateChanged(double rate) override {
        pyrt_config config = {};
        config.sample_rate = rate;
        config.channels = PYRT_CHANNELS;
        pyrt_error error;
        engine.reset(pyrt_engine_create(&config, &error));
        if (!engine)
            d_stderr("pyrt passes the sound through: %s", error.message);
        setLatency(engine ? uint32_t(pyrt_engine_latency(engine.get())) : 0);
    }

    /* Hosts may call this on the audio thread. */
    void activate() override {
        if (engine)
            pyrt_engine_reset(engine.get());
    }

    void run(const float **in, float **out, uint32_t n) override {
        if (!engine)
            return passThrough(in, out, n);
        for (int param = 0; param < PYRT_PARAM_COUNT; param++)
            pyrt_engine_set(engine.get(), param, values[param]);
        pyrt_engine_process_planar(engine.get(), in, out, n);
    }

    /* Any output may be any input. */
    static void passThrough(const float **in, float **out, uint32_t n) {
        for (uint32_t i = 0; i < n; i++) {
            const float first = in[0][i], last = in[PYRT_CHANNELS - 1][i];
            out[0][i] = first;
            out[PYRT_CHANNELS - 1][i] = last;
        }
    }
};

Plugin *createPlugin() { return new PyrtPlugin; }

END_NAMESPACE_DISTRHO

/* The calls that mend_dpf.cmake takes from DPF's VST3 wrapper. It includes this inside DPF's namespace. */
#ifndef PYRT_VST3_CONTRACT_H
#define PYRT_VST3_CONTRACT_H

class PluginVst3;

/* What the host has told the controller, or NaN once a newer value has come. The sound takes a value only
   from a block, at its sample. */
struct Vst3Edit {
    std::atomic<double> value{NAN};
};

struct Vst3Contract {
    /* [audio] Every bus, and each point of automation at its own sample. */
    static v3_result process(PluginVst3 &self, v3_process_data &data);
    /* [main] */
    static uint32_t tail(PluginVst3 &self);
    static uint32_t latency(PluginVst3 &self);
    static double value(PluginVst3 &self, v3_param_id id);
    /* [main] Each may move the latency switch: a state, the host's controls and the editor. */
    static v3_result load(PluginVst3 &self, v3_bstream **stream);
    static v3_result edit(PluginVst3 &self, v3_param_id id, double value);
    static v3_result reportEdit(PluginVst3 &self, v3_param_id id, double value);

  private:
    static int32_t applyPoints(PluginVst3 &self, v3_param_changes **changes, int32_t *taken, int32_t now);
    static void announceLatency(PluginVst3 &self);
};

#endif

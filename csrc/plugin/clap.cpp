/* DPF's CLAP entry, with what it lacks: a reset, and a latency that is settled on activation. */
#include "decimal_point.h"

#include "src/clap/entry.h"
#define clap_entry dpf_clap_entry
#include "DistrhoPluginMain.cpp"
#undef clap_entry

#include <memory>

namespace {

namespace dpf = DISTRHO_NAMESPACE;

/* DPF tells the host of a new latency when it is deactivated. Left to find one while it plays, it asks for a
   restart, which would cut the sound. */
bool activate(const clap_plugin_t *self, double rate, uint32_t shortest, uint32_t longest) {
    dpf::clap_plugin_activate(self, rate, shortest, longest);
    dpf::clap_plugin_deactivate(self);
    return dpf::clap_plugin_activate(self, rate, shortest, longest);
}

/* DPF activates the plugin again with the next block, and that clears the engine. */
void reset(const clap_plugin_t *self) { dpf::clap_plugin_deactivate(self); }

/* The host as DPF sees it. DPF calls the latency extension without asking whether there is one. */
struct Host : clap_host_t {
    const clap_host_t *real;

    static const clap_host_t *behind(const clap_host_t *self) {
        return static_cast<const Host *>(self)->real;
    }

    template <class Extension> static const Extension *find(const clap_host_t *self, const char *id) {
        return static_cast<const Extension *>(behind(self)->get_extension(behind(self), id));
    }

    static void latency_changed(const clap_host_t *self) {
        if (const auto *latency = find<clap_host_latency_t>(self, CLAP_EXT_LATENCY))
            latency->changed(behind(self));
    }

    static void rescan(const clap_host_t *self, clap_param_rescan_flags flags) {
        if (const auto *params = find<clap_host_params_t>(self, CLAP_EXT_PARAMS))
            params->rescan(behind(self), flags);
    }

    static void request_flush(const clap_host_t *self) {
        if (const auto *params = find<clap_host_params_t>(self, CLAP_EXT_PARAMS))
            params->request_flush(behind(self));
    }

    /* The editor's extensions. Each call must reach the host with the host's own pointer. */
    static const clap_host_gui_t *gui(const clap_host_t *self) {
        return find<clap_host_gui_t>(self, CLAP_EXT_GUI);
    }

    static const clap_host_timer_support_t *timers(const clap_host_t *self) {
        return find<clap_host_timer_support_t>(self, CLAP_EXT_TIMER_SUPPORT);
    }

    static const void *extension(const clap_host_t *self, const char *id) {
        using H = const clap_host_t *;
        static const clap_host_gui_t forward_gui = {
            [](H h) { gui(h)->resize_hints_changed(behind(h)); },
            [](H h, uint32_t width, uint32_t height) {
                return gui(h)->request_resize(behind(h), width, height);
            },
            [](H h) { return gui(h)->request_show(behind(h)); },
            [](H h) { return gui(h)->request_hide(behind(h)); },
            [](H h, bool destroyed) { gui(h)->closed(behind(h), destroyed); }};
        static const clap_host_timer_support_t forward_timers = {
            [](H h, uint32_t ms, clap_id *timer) { return timers(h)->register_timer(behind(h), ms, timer); },
            [](H h, clap_id timer) { return timers(h)->unregister_timer(behind(h), timer); }};
        if (!std::strcmp(id, CLAP_EXT_GUI))
            return gui(self) ? &forward_gui : nullptr;
        if (!std::strcmp(id, CLAP_EXT_TIMER_SUPPORT))
            return timers(self) ? &forward_timers : nullptr;
        static const clap_host_latency_t latency = {latency_changed};
        static const clap_host_params_t params = {rescan, nullptr, request_flush};
        if (!std::strcmp(id, CLAP_EXT_LATENCY))
            return &latency;
        return std::strcmp(id, CLAP_EXT_PARAMS) ? nullptr : &params;
    }

    explicit Host(const clap_host_t *host) : clap_host_t(*host), real(host) {
        get_extension = extension;
        /* DPF asks for these only to announce a latency, which `activate` does. */
        request_restart = request_callback = [](const clap_host_t *) {};
    }
};

struct Instance : clap_plugin_t {
    Host host;
    const clap_plugin_t *inner;

    Instance(const clap_plugin_factory_t *factory, const clap_host_t *real, const char *id)
        : host(real), inner(dpf::clap_create_plugin(factory, &host, id)) {}
};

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
    plugin.reset = reset;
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

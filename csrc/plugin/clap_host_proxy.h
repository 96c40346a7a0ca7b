/* The CLAP host as DPF sees it. DPF calls the latency extension without asking whether there is one. */
#ifndef PYRT_CLAP_HOST_PROXY_H
#define PYRT_CLAP_HOST_PROXY_H

#include "clap/ext/gui.h"
#include "clap/ext/latency.h"
#include "clap/ext/params.h"
#include "clap/ext/timer-support.h"
#include <cstring>

struct HostProxy : clap_host_t {
    const clap_host_t *real;
    mutable bool latency_is_new = false;

    static const clap_host_t *behind(const clap_host_t *self) {
        return static_cast<const HostProxy *>(self)->real;
    }

    template <class Extension> static const Extension *find(const clap_host_t *self, const char *id) {
        return static_cast<const Extension *>(behind(self)->get_extension(behind(self), id));
    }

    /* The host may hear of it only during activation, so the news waits for announceLatency. */
    static void latency_changed(const clap_host_t *self) {
        static_cast<const HostProxy *>(self)->latency_is_new = true;
    }

    void announceLatency() const {
        const auto *latency = find<clap_host_latency_t>(this, CLAP_EXT_LATENCY);
        if (latency && latency_is_new)
            latency->changed(real);
        latency_is_new = false;
    }

    static void rescan(const clap_host_t *self, clap_param_rescan_flags flags) {
        if (const auto *params = find<clap_host_params_t>(self, CLAP_EXT_PARAMS))
            params->rescan(behind(self), flags);
    }

    static void requestFlush(const clap_host_t *self) {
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
        static const clap_host_params_t params = {rescan, nullptr, requestFlush};
        if (!std::strcmp(id, CLAP_EXT_LATENCY))
            return &latency;
        return std::strcmp(id, CLAP_EXT_PARAMS) ? nullptr : &params;
    }

    explicit HostProxy(const clap_host_t *host) : clap_host_t(*host), real(host) {
        get_extension = extension;
        /* DPF asks for these only to announce a latency, which clap.cpp does itself. */
        request_restart = request_callback = [](const clap_host_t *) {};
    }
};

#endif

/* A CLAP host with a window, for test_editor.py: editor_clap_host PLUGIN ID SOUND SCALE [WIDTH HEIGHT].

   It loops SOUND, raw mono floats at 44.1 kHz, through the plugin with the editor open. It prints the
   output's peak ten times a second, and each event that the plugin sends. A line on its input closes the
   editor or opens it again, and the end of its input ends it. WIDTH and HEIGHT are a size that it restores.
 */
#include "clap/entry.h"
#include "clap/ext/gui.h"
#include "clap/ext/params.h"
#include "clap/ext/timer-support.h"
#include "clap/plugin-factory.h"
#include <X11/Xlib.h>
#include <dlfcn.h>
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REQUIRE(call) ((call) ? (void)0 : (fprintf(stderr, "failed: %s\n", #call), exit(1)))

namespace {

enum { RATE = 44100, BLOCK = 882, BLOCK_MS = 20, BLOCKS_A_REPORT = 5, TIMER = 0 };

const clap_plugin_t *plugin;
Display *display;
Window window;
bool ticking, restart;
uint32_t saved_width, saved_height;

template <class Extension> const Extension *find(const char *id) {
    const void *found = plugin->get_extension(plugin, id);
    REQUIRE(found);
    return static_cast<const Extension *>(found);
}

const void *extension(const clap_host_t *, const char *id) {
    using H = const clap_host_t *;
    static const clap_host_gui_t gui = {[](H) {}, [](H, uint32_t, uint32_t) { return false; },
                                        [](H) { return false; }, [](H) { return false; }, [](H, bool) {}};
    static const clap_host_timer_support_t timers = {[](H, uint32_t, clap_id *timer) {
                                                         REQUIRE(!ticking);
                                                         *timer = TIMER;
                                                         return ticking = true;
                                                     },
                                                     [](H, clap_id timer) {
                                                         REQUIRE(ticking && timer == TIMER);
                                                         return !(ticking = false);
                                                     }};
    if (!strcmp(id, CLAP_EXT_GUI))
        return &gui;
    return strcmp(id, CLAP_EXT_TIMER_SUPPORT) ? nullptr : &timers;
}

void open_editor(double scale) {
    const auto *gui = find<clap_plugin_gui_t>(CLAP_EXT_GUI);
    uint32_t width, height;
    REQUIRE(gui->create(plugin, CLAP_WINDOW_API_X11, false) && gui->set_scale(plugin, scale));
    REQUIRE(gui->can_resize(plugin));
    clap_gui_resize_hints_t hints;
    gui->get_resize_hints(plugin, &hints);
    REQUIRE(!saved_width || gui->set_size(plugin, saved_width, saved_height));
    REQUIRE(gui->get_size(plugin, &width, &height));
    window = XCreateSimpleWindow(display, DefaultRootWindow(display), 0, 0, width, height, 0, 0, 0);
    XMapWindow(display, window);
    XSync(display, False);
    clap_window_t parent = {CLAP_WINDOW_API_X11, {}};
    parent.x11 = window;
    REQUIRE(gui->set_parent(plugin, &parent) && gui->show(plugin) && gui->show(plugin));
}

void close_editor() {
    find<clap_plugin_gui_t>(CLAP_EXT_GUI)->destroy(plugin);
    XDestroyWindow(display, window);
    XSync(display, False);
    window = 0;
    printf("closed %s\n", ticking ? "ticking" : "still");
}

bool print_event(const clap_output_events_t *, const clap_event_header_t *event) {
    if (event->type == CLAP_EVENT_PARAM_VALUE) {
        const auto *change = reinterpret_cast<const clap_event_param_value_t *>(event);
        printf("value %u %g\n", change->param_id, change->value);
    } else if (event->type == CLAP_EVENT_PARAM_GESTURE_BEGIN || event->type == CLAP_EVENT_PARAM_GESTURE_END) {
        printf("%s %u\n", event->type == CLAP_EVENT_PARAM_GESTURE_END ? "end" : "begin",
               reinterpret_cast<const clap_event_param_gesture_t *>(event)->param_id);
    }
    return true;
}

void start() { REQUIRE(plugin->activate(plugin, RATE, 1, BLOCK) && plugin->start_processing(plugin)); }

void stop() {
    plugin->stop_processing(plugin);
    plugin->deactivate(plugin);
}

/* Returns the block's peak. */
float play(FILE *sound) {
    float in[BLOCK], left[BLOCK], right[BLOCK], *ins[] = {in, in}, *outs[] = {left, right}, peak = 0;
    while (fread(in, sizeof in, 1, sound) != 1)
        rewind(sound);
    clap_audio_buffer_t input = {ins, nullptr, 2, 0, 0}, output = {outs, nullptr, 2, 0, 0};
    const clap_input_events_t none = {nullptr, [](const clap_input_events_t *) { return 0u; }, nullptr};
    const clap_output_events_t printer = {nullptr, print_event};
    const clap_process_t block = {-1, BLOCK, nullptr, &input, &output, 1, 1, &none, &printer};
    REQUIRE(plugin->process(plugin, &block) != CLAP_PROCESS_ERROR);
    for (float sample : left)
        peak = fmaxf(peak, fabsf(sample));
    return peak;
}

} // namespace

int main(int count, char **words) {
    REQUIRE(count == 5 || count == 7);
    if (count == 7)
        saved_width = atoi(words[5]), saved_height = atoi(words[6]);
    setlinebuf(stdout);
    void *library = dlopen(words[1], RTLD_NOW);
    FILE *sound = fopen(words[3], "rb");
    display = XOpenDisplay(nullptr);
    REQUIRE(library && sound && display);
    const auto *entry = static_cast<const clap_plugin_entry_t *>(dlsym(library, "clap_entry"));
    REQUIRE(entry->init(words[1]));
    const auto *factory =
        static_cast<const clap_plugin_factory_t *>(entry->get_factory(CLAP_PLUGIN_FACTORY_ID));
    const auto ignore = [](const clap_host_t *) {};
    const auto ask = [](const clap_host_t *) { restart = true; };
    const clap_host_t host = {CLAP_VERSION, nullptr, "test", "", "", "1", extension, ask, ignore, ignore};
    plugin = factory->create_plugin(factory, &host, words[2]);
    REQUIRE(plugin && plugin->init(plugin));
    start();
    open_editor(atof(words[4]));

    for (int blocks = 1;; blocks++) {
        pollfd input = {STDIN_FILENO, POLLIN, 0};
        char byte;
        if (poll(&input, 1, BLOCK_MS) > 0) {
            if (read(STDIN_FILENO, &byte, 1) != 1)
                break;
            window ? close_editor() : open_editor(atof(words[4]));
        }
        if (restart) {
            restart = false;
            stop();
            start();
        }
        const float peak = play(sound);
        if (blocks % BLOCKS_A_REPORT == 0)
            printf("peak %g\n", peak);
        if (ticking)
            find<clap_plugin_timer_support_t>(CLAP_EXT_TIMER_SUPPORT)->on_timer(plugin, TIMER);
    }
    if (window)
        close_editor();
    stop();
    plugin->destroy(plugin);
    entry->deinit();
}

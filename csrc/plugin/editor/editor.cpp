#include "editor.h"

#include "controls.h"
#include "field.h"
#include "layout.h"
#include "menu.h"
#include "presets.h"
#include "readouts.h"
#include "waveform.h"
#include <chrono>
#include <cmath>

namespace editor {

namespace {

using Clock = std::chrono::steady_clock;

/* About 30 frames a second. */
constexpr std::chrono::milliseconds FRAME{30};
constexpr uint32_t DOUBLE_CLICK_MS = 400, DELETE_CHARACTER = 0x7f;
constexpr float DOUBLE_CLICK_PIXELS = 4, FINE_DRAG_RATIO = 0.1f;
constexpr size_t MAX_VIEWS = 32;

class Panel final : public Editor {
  public:
    Panel(Host &plugin, const char *name, bool keyed)
        : host(plugin), variant(name), has_sidechain(keyed), settings(plugin) {}

    void receive(int control, float value) override {
        settings.receive(control, value);
        stale = true;
    }

    void press(Point at, uint32_t time_ms) override {
        const bool twice = clicked && time_ms - click_ms < DOUBLE_CLICK_MS &&
                           std::hypot(at.x - click.x, at.y - click.y) < DOUBLE_CLICK_PIXELS;
        clicked = !twice && !menu.is_open();
        click_ms = time_ms;
        click = pointer = at;
        stale = true;
        field.close();
        if (menu.is_open())
            choose(menu.item_at(at));
        else if (control_at(at) != NO_CONTROL)
            press_control(control_at(at), twice);
        else if (PRESETS_BUTTON.holds(at))
            list_presets();
        else if (RESET_BUTTON.holds(at))
            Preset().apply(settings);
        else if (HOLD_BUTTON.holds(at))
            waveform.holding = !waveform.holding;
    }

    /* A fader follows the pointer from where it stands, so a click never makes the sound jump. */
    void move(Point at, bool fine) override {
        const int held = settings.held();
        if (held != NO_CONTROL && at.x != pointer.x) {
            position += (at.x - pointer.x) / travel(held) * (fine ? FINE_DRAG_RATIO : 1);
            settings.move(value_at(held, position));
        }
        pointer = at;
        stale = true;
    }

    void release() override {
        settings.release();
        stale = true;
    }

    void scroll(Point at, float notches) override {
        const int control = control_at(at);
        if (control == NO_CONTROL || kind(control) == SWITCH || menu.is_open() || field.is_open() ||
            settings.held() != NO_CONTROL)
            return;
        /* A touchpad sends parts of a notch. */
        wheel += notches;
        const int whole = int(wheel);
        wheel -= whole;
        if (whole)
            settings.set(control, nudged(control, settings[control], whole));
        stale = true;
    }

    bool press_key(Key key) override {
        stale = true;
        if (!field.is_open())
            return key == ENTER_KEY && start_typing(control_at(pointer));
        if (key == ENTER_KEY)
            field.enter(settings);
        else if (key == ESCAPE_KEY)
            field.close();
        else if (key == BACKSPACE_KEY)
            field.erase();
        return true;
    }

    /* A letter beyond ASCII must spoil the text: dropped, a typographic minus would turn a cut into a boost.
     */
    bool type(uint32_t character) override {
        if (field.is_open() && character >= ' ' && character != DELETE_CHARACTER)
            field.type(character < DELETE_CHARACTER ? char(character) : '?');
        stale = true;
        return field.is_open();
    }

    bool poll() override {
        const Clock::time_point now = Clock::now();
        if (now - polled < FRAME)
            return false;
        polled = now;
        waveform.focused = settings.focused();
        const size_t count = host.look(views, MAX_VIEWS);
        for (size_t i = 0; i < count; i++) {
            stale |= waveform.add(views[i], host.rate());
            stale |= tuner.update(views[i].note);
        }
        const bool changed = levels.update(host.meters(), host.reductions()) || stale;
        stale = false;
        return changed;
    }

    void draw(Pen &pen) override {
        draw_header(pen);
        waveform.draw(pen);
        pen.button(HOLD_BUTTON, "Hold last hit", over(HOLD_BUTTON), waveform.holding);
        tuner.draw(pen);
        levels.draw(pen);
        draw_controls(pen, settings, hovered(), has_sidechain);
        if (field.is_open())
            field.draw(pen);
        else
            pen.text(HELP_LINE, help(), MUTED, 12);
        menu.draw(pen, pointer);
    }

  private:
    Host &host;
    const char *const variant;
    const bool has_sidechain;
    Settings settings;

    pyrt_view views[MAX_VIEWS];
    Waveform waveform;
    Levels levels;
    Tuner tuner;
    Clock::time_point polled;
    bool stale = true;

    Field field;
    Menu menu;
    int listed = NO_CONTROL; /* whose choices the menu shows; none for the presets */
    Point pointer = {}, click = {};
    uint32_t click_ms = 0;
    bool clicked = false;
    float position = 0, wheel = 0;

    void press_control(int control, bool twice) {
        if (kind(control) == SWITCH) {
            settings.set(control, !settings[control]);
        } else if (kind(control) == LIST) {
            list_choices(control);
        } else if (twice && value_area(control).holds(pointer)) {
            start_typing(control);
        } else if (twice) {
            settings.set(control, float(describe(control).initial));
        } else {
            position = float(pyrt_param_to_norm(control, settings[control]));
            settings.grab(control);
        }
    }

    bool start_typing(int control) {
        if (control == NO_CONTROL || kind(control) == SWITCH || settings.held() != NO_CONTROL ||
            menu.is_open())
            return false;
        field.open(control);
        host.take_keyboard();
        return true;
    }

    void list_choices(int control) {
        std::vector<const char *> names;
        while (const char *name = pyrt_param_choice(control, int(names.size())))
            names.push_back(name);
        listed = control;
        menu.open(area(control), names, int(settings[control]));
    }

    void list_presets() {
        std::vector<const char *> names;
        for (const Preset &preset : presets())
            names.push_back(preset.name);
        listed = NO_CONTROL;
        menu.open(PRESETS_BUTTON, names, current_preset());
    }

    void choose(int item) {
        menu.close();
        if (item == Menu::NO_ITEM)
            return;
        if (listed == NO_CONTROL)
            presets()[item].apply(settings);
        else
            settings.set(listed, float(item));
    }

    int current_preset() const {
        for (size_t item = 0; item < presets().size(); item++)
            if (presets()[item].matches(settings))
                return int(item);
        return Menu::NO_ITEM;
    }

    bool over(Box box) const {
        return !menu.is_open() && settings.held() == NO_CONTROL && box.holds(pointer);
    }

    int hovered() const {
        if (menu.is_open())
            return listed;
        if (field.is_open())
            return field.edited();
        return settings.held() != NO_CONTROL ? settings.held() : control_at(pointer);
    }

    const char *help() const {
        if (hovered() != NO_CONTROL)
            return describe(hovered()).help;
        if (menu.item_at(pointer) != Menu::NO_ITEM)
            return presets()[menu.item_at(pointer)].help;
        return "Drag a fader, with Shift for fine steps. Double-click it to reset it, or its value to type "
               "one.";
    }

    void draw_header(Pen &pen) const {
        const float middle = PRESETS_BUTTON.centre().y;
        pen.fill({MARGIN, middle - 8.5f, 5, 17}, TONE, 2.5f);
        pen.fill({MARGIN + 8, middle - 13, 5, 26}, TRANSIENT, 2.5f);
        pen.fill({MARGIN + 16, middle - 5, 5, 10}, NOISE, 2.5f);
        const float width = pen.bold({MARGIN + 31, middle - 1}, "pyrt", TEXT, 24);
        pen.text({MARGIN + 45 + width, middle + 1}, variant, MUTED, 14);
        const int preset = current_preset();
        pen.chooser(PRESETS_BUTTON, preset == Menu::NO_ITEM ? "Presets" : presets()[preset].name,
                    over(PRESETS_BUTTON));
        pen.button(RESET_BUTTON, "Reset all", over(RESET_BUTTON));
    }
};

} // namespace

std::unique_ptr<Editor> Editor::create(Host &host, const char *variant, bool has_sidechain) {
    return std::unique_ptr<Editor>(new Panel(host, variant, has_sidechain));
}

} // namespace editor

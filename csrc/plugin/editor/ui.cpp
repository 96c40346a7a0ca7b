/* The editor in DPF's window. Only this file of the folder is compiled for each plugin and format. */
#include "DistrhoUIMain.cpp"

#include "editor.h"
#include "layout.h"
#include "plugin.h"

START_NAMESPACE_DISTRHO

class PyrtUI final : public UI, private editor::Host {
  public:
    PyrtUI()
        : UI(editor::WIDTH, editor::HEIGHT),
          panel(editor::Editor::create(*this, PYRT_LAYOUT, PYRT_SIDECHAIN)) {
        loadSharedResources();
        fitScreen(getScaleFactor());
    }

    /* This must run while the host can still be told that a gesture has ended. */
    ~PyrtUI() override { panel.reset(); }

  private:
    static constexpr double MIN_SCALE = 0.7;
    std::unique_ptr<editor::Editor> panel;

    /* DPF takes the aspect ratio from the least size, so each size is a whole number of units. */
    void fitScreen(double factor) {
        constexpr uint ACROSS = 8, DOWN = 5;
        static_assert(editor::WIDTH * DOWN == editor::HEIGHT * ACROSS, "The window must be 8 by 5");
        const uint unit = std::lround(factor * editor::WIDTH / ACROSS), least = std::lround(unit * MIN_SCALE);
        setGeometryConstraints(least * ACROSS, least * DOWN, true, false, false);
        if (unit * ACROSS != getWidth())
            setSize(unit * ACROSS, unit * DOWN);
    }

    float zoom() const { return std::min(getWidth() / editor::WIDTH, getHeight() / editor::HEIGHT); }

    editor::Point place(const DGL_NAMESPACE::Point<double> &pixel) const {
        return {float(pixel.getX() / zoom()), float(pixel.getY() / zoom())};
    }

    /* ---- From DPF ---- */

    void uiScaleFactorChanged(double factor) override { fitScreen(factor); }

    void parameterChanged(uint32_t index, float value) override {
        for (int control = 0; control < editor::CONTROL_COUNT; control++)
            if (parameter(control) == index)
                panel->receive(control, value);
    }

#if DISTRHO_PLUGIN_WANT_STATE
    void stateChanged(const char *, const char *) override {}
#endif

    void uiIdle() override {
        if (panel->poll())
            repaint();
    }

    void onNanoDisplay() override {
        editor::Pen pen(getContext());
        glClearColor((editor::BACKGROUND >> 16) / 255.f, (editor::BACKGROUND >> 8 & 255) / 255.f,
                     (editor::BACKGROUND & 255) / 255.f, 1);
        glClear(GL_COLOR_BUFFER_BIT);
        scale(zoom(), zoom());
        fontFace(NANOVG_DEJAVU_SANS_TTF);
        panel->draw(pen);
    }

    bool onMouse(const MouseEvent &event) override {
        if (event.button != 1)
            return false;
        if (event.press)
            panel->press(place(event.pos), event.time);
        else
            panel->release();
        return true;
    }

    bool onMotion(const MotionEvent &event) override {
        panel->move(place(event.pos), event.mod & DGL_NAMESPACE::kModifierShift);
        return true;
    }

    bool onScroll(const ScrollEvent &event) override {
        panel->scroll(place(event.pos), float(event.delta.getY()));
        return true;
    }

    bool onKeyboard(const KeyboardEvent &event) override {
        const editor::Key key = event.key == '\r'                           ? editor::ENTER_KEY
                                : event.key == DGL_NAMESPACE::kKeyEscape    ? editor::ESCAPE_KEY
                                : event.key == DGL_NAMESPACE::kKeyBackspace ? editor::BACKSPACE_KEY
                                                                            : editor::OTHER_KEY;
        return event.press && panel->press_key(key);
    }

    bool onCharacterInput(const CharacterInputEvent &event) override { return panel->type(event.character); }

    /* ---- From the editor ---- */

    static uint32_t parameter(int control) {
        return control == editor::STAGE ? uint32_t(PYRT_STAGE_PARAM) : pyrt_plugin_index(control);
    }
    PyrtPlugin &plugin() const {
        return *static_cast<PyrtPlugin *>(static_cast<Plugin *>(getPluginInstancePointer()));
    }

    void gesture(int control, bool begins) override { editParameter(parameter(control), begins); }
    void send(int control, float value) override { setParameterValue(parameter(control), value); }
    void take_keyboard() override { getWindow().focus(); }
    size_t look(pyrt_view *views, size_t room) override { return plugin().look(views, room); }
    pyrt_meters meters() override { return plugin().meters(); }
    pyrt_reductions reductions() override { return plugin().reductions(); }
    double rate() override { return plugin().getSampleRate(); }
};

UI *createUI() { return new PyrtUI; }

END_NAMESPACE_DISTRHO

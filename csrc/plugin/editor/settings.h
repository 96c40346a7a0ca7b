/* The controls' values, and the gestures by which the host hears of a change. */
#ifndef PYRT_EDITOR_SETTINGS_H
#define PYRT_EDITOR_SETTINGS_H

#include "host.h"

namespace editor {

const pyrt_param_info &describe(int control);

class Settings {
  public:
    explicit Settings(Host &listener);
    /* A window that closes during a drag must not leave the host recording. */
    ~Settings() { release(); }

    float operator[](int control) const { return values[control]; }
    bool focused() const { return values[PYRT_FOCUS] != 0; }
    /* From the host, which is not told again. */
    void receive(int control, float value);

    /* One gesture, in three parts. */
    void grab(int control);
    void move(float value);
    void release();
    int held() const { return grabbed; }

    /* A whole gesture, unless the control is there already. */
    void set(int control, float value);

  private:
    Host &host;
    float values[CONTROL_COUNT];
    int grabbed = NO_CONTROL;
};

} // namespace editor

#endif

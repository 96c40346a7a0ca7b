/* What the editor needs from the plugin and its host. Everything in this folder runs on the UI thread. */
#ifndef PYRT_EDITOR_HOST_H
#define PYRT_EDITOR_HOST_H

#include "pyrt.h"

namespace editor {

/* The editor numbers its controls as pyrt_param does, with the switch for the stage latency after them. */
enum { NO_CONTROL = -1, STAGE = PYRT_PARAM_COUNT, CONTROL_COUNT };

class Host {
  public:
    virtual void gesture(int control, bool begins) = 0;
    virtual void send(int control, float value) = 0;
    virtual void take_keyboard() = 0;
    virtual size_t look(pyrt_view *views, size_t room) = 0;
    virtual pyrt_meters meters() = 0;
    virtual pyrt_reductions reductions() = 0;
    virtual double rate() = 0;

  protected:
    ~Host() = default;
};

} // namespace editor

#endif

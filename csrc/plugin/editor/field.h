/* The box in which a control's value is typed. */
#ifndef PYRT_EDITOR_FIELD_H
#define PYRT_EDITOR_FIELD_H

#include "pen.h"
#include "settings.h"

namespace editor {

class Field {
  public:
    void open(int edited);
    void close() { control = NO_CONTROL; }
    bool is_open() const { return control != NO_CONTROL; }
    int edited() const { return control; }

    void type(char letter);
    void erase();
    /* Sets the control and closes. Text that is no value changes nothing, and stays to be mended. */
    void enter(Settings &settings);
    /* With a help line of its own. */
    void draw(Pen &pen) const;

  private:
    int control = NO_CONTROL;
    std::string text;
    bool refused = false;
};

} // namespace editor

#endif

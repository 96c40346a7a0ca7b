/* The faders, switches and lists: where they lie, how they look, and what a fader's position means. */
#ifndef PYRT_EDITOR_CONTROLS_H
#define PYRT_EDITOR_CONTROLS_H

#include "pen.h"
#include "settings.h"

namespace editor {

enum Kind { FADER, SWITCH, LIST };

Kind kind(int control);
/* All that answers to the pointer. */
Box area(int control);
/* Where the value is shown, and typed. */
Box value_area(int control);
int control_at(Point at);
/* How far a fader's handle can go. */
float travel(int control);
/* The value at a fader's position, 0 to 1, rounded to what is shown. */
float value_at(int control, float position);
/* The value that many notches of the wheel away. */
float nudged(int control, float value, int notches);

void draw_controls(Pen &pen, const Settings &settings, int hovered, bool has_sidechain);

} // namespace editor

#endif

/* Typed text as a control's value. */
#ifndef PYRT_EDITOR_PARSE_H
#define PYRT_EDITOR_PARSE_H

#include <string>

namespace editor {

/* NaN unless the text is a value within the control's range. Case and spaces do not matter. */
double parse(int control, const std::string &typed);
/* A sentence that says what the control takes. */
std::string accepted(int control);

} // namespace editor

#endif

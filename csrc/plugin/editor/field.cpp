#include "field.h"

#include "controls.h"
#include "layout.h"
#include "parse.h"
#include <cmath>

namespace editor {

namespace {

/* Longer text scrolls out at the left. */
constexpr size_t SHOWN_LETTERS = 10;

} // namespace

void Field::open(int edited) {
    control = edited;
    text.clear();
    refused = false;
}

void Field::type(char letter) {
    text += letter;
    refused = false;
}

void Field::erase() {
    if (!text.empty())
        text.pop_back();
    refused = false;
}

void Field::enter(Settings &settings) {
    const double value = parse(control, text);
    if (!std::isnan(value))
        settings.set(control, float(value));
    refused = std::isnan(value) && !text.empty();
    if (!refused)
        close();
}

void Field::draw(Pen &pen) const {
    const Box box = value_area(control);
    const Point end = {box.right() - 8, box.centre().y};
    pen.fill(box, refused ? DUCK : CONTROL, 5);
    pen.fill({box.x + 1, box.y + 1, box.width - 2, box.height - 2}, BACKGROUND, 4);
    pen.text(end, text.substr(text.size() > SHOWN_LETTERS ? text.size() - SHOWN_LETTERS : 0), TEXT, 13,
             RIGHT);
    pen.fill({end.x + 1, end.y - 7, 1, 14}, TEXT);
    pen.text(HELP_LINE, accepted(control) + " Enter sets it, and Escape cancels.", refused ? DUCK : MUTED,
             12);
}

} // namespace editor

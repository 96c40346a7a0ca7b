#include "pen.h"

#include "nanovg.h"
#include <cmath>
#include <cstdio>

namespace editor {

namespace {

constexpr float CARD_RADIUS = 12, BUTTON_RADIUS = 7;
/* NanoVG sizes a font by its line, and CSS by its em. */
constexpr float LINE_PER_EM = 1.1f;

NVGcolor paint(Colour colour) { return nvgRGB(colour >> 16, colour >> 8 & 255, colour & 255); }

} // namespace

std::string fixed(double value, int decimals) {
    char digits[32];
    std::snprintf(digits, sizeof digits, "%.*f", decimals, value);
    const std::string text = digits;
    return text[0] == '-' && text.find_first_of("123456789") == text.npos ? text.substr(1) : text;
}

void Pen::opacity(float alpha) { nvgGlobalAlpha(vg, alpha); }

void Pen::fill(Box box, Colour colour, float radius) {
    if (box.width <= 0)
        return;
    nvgBeginPath(vg);
    nvgRoundedRect(vg, box.x, box.y, box.width, box.height, radius);
    nvgFillColor(vg, paint(colour));
    nvgFill(vg);
}

void Pen::arrow(Point top, Colour colour) {
    nvgBeginPath(vg);
    nvgMoveTo(vg, top.x - 4, top.y);
    nvgLineTo(vg, top.x, top.y + 6);
    nvgLineTo(vg, top.x + 4, top.y);
    nvgFillColor(vg, paint(colour));
    nvgFill(vg);
}

void Pen::line(const Point *points, size_t count, Colour colour, float width) {
    nvgBeginPath(vg);
    for (size_t i = 0; i < count; i++)
        (i ? nvgLineTo : nvgMoveTo)(vg, points[i].x, points[i].y);
    nvgLineJoin(vg, NVG_BEVEL);
    nvgStrokeWidth(vg, width);
    nvgStrokeColor(vg, paint(colour));
    nvgStroke(vg);
}

float Pen::text(Point at, const std::string &words, Colour colour, float size, Align align) {
    static const int sides[] = {NVG_ALIGN_LEFT, NVG_ALIGN_CENTER, NVG_ALIGN_RIGHT};
    nvgFontSize(vg, size * LINE_PER_EM);
    nvgTextAlign(vg, sides[align] | NVG_ALIGN_MIDDLE);
    nvgFillColor(vg, paint(colour));
    nvgText(vg, at.x, at.y, words.c_str(), nullptr);
    return nvgTextBounds(vg, 0, 0, words.c_str(), nullptr, nullptr);
}

/* DPF's font has one weight, and NanoVG sets it on whole pixels. */
float Pen::bold(Point at, const std::string &words, Colour colour, float size, Align align) {
    text({at.x + std::round(size / 28), at.y}, words, colour, size, align);
    return text(at, words, colour, size, align);
}

void Pen::card(Box box, const char *title) {
    fill(box, CARD, CARD_RADIUS);
    nvgTextLetterSpacing(vg, 1);
    bold({box.x + PADDING, box.y + 19}, title, MUTED, 11);
    nvgTextLetterSpacing(vg, 0);
}

void Pen::button(Box box, const std::string &label, bool hovered, bool on) {
    fill(box, on ? CONTROL : hovered ? MUTED : LINE, BUTTON_RADIUS);
    if (!on)
        fill({box.x + 1, box.y + 1, box.width - 2, box.height - 2}, RAISED, BUTTON_RADIUS - 1);
    text(box.centre(), label, on ? BACKGROUND : TEXT, 13, CENTRE);
}

void Pen::chooser(Box box, const std::string &label, bool hovered) {
    button(box, "", hovered);
    text({box.x + 11, box.centre().y}, label, TEXT);
    arrow({box.right() - 13, box.centre().y - 3}, MUTED);
}

} // namespace editor

/* The panel's colours, and a few shapes on NanoVG. Lengths are pixels at a scale of 1. */
#ifndef PYRT_EDITOR_PEN_H
#define PYRT_EDITOR_PEN_H

#include <cstdint>
#include <string>

struct NVGcontext;

namespace editor {

/* As in pyrt/_panel/page/panel.css. */
enum Colour : uint32_t {
    BACKGROUND = 0x0b0d12,
    CARD = 0x14171f,
    RAISED = 0x20252f,
    LINE = 0x2b313e,
    TEXT = 0xe9ecf2,
    MUTED = 0x939cae,
    TONE = 0x3fd0c9,
    TRANSIENT = 0xffb347,
    NOISE = 0xb394ff,
    REST = 0x7385a3,
    KICK = 0xf5f06a,
    DUCK = 0xff6b81,
    CONTROL = 0xb4bfd3,
    GOOD = 0x7ddc8a,
};

enum Align { LEFT, CENTRE, RIGHT };

struct Point {
    float x, y;
};

struct Box {
    float x, y, width, height;

    float right() const { return x + width; }
    float bottom() const { return y + height; }
    Point centre() const { return {x + width / 2, y + height / 2}; }
    bool holds(Point at) const { return at.x >= x && at.x < right() && at.y >= y && at.y < bottom(); }
};

/* Between a card's edge and what it holds. */
constexpr float PADDING = 14;

inline float clamp(float value, float least, float most) {
    return value > most ? most : value > least ? value : least;
}

/* With that many decimals, and never "-0". */
std::string fixed(double value, int decimals);

class Pen {
  public:
    explicit Pen(NVGcontext *context) : vg(context) {}

    /* This applies to all that is drawn from here on. */
    void opacity(float alpha);
    void fill(Box box, Colour colour, float radius = 0);
    /* Points down from the middle of its top edge. */
    void arrow(Point top, Colour colour);
    void line(const Point *points, size_t count, Colour colour, float width);
    /* `at.y` is the middle of the line. Returns the width. */
    float text(Point at, const std::string &words, Colour colour, float size = 13, Align align = LEFT);
    float bold(Point at, const std::string &words, Colour colour, float size, Align align = LEFT);
    void card(Box box, const char *title);
    void button(Box box, const std::string &label, bool hovered, bool on = false);
    /* A button that opens a list. */
    void chooser(Box box, const std::string &label, bool hovered);

  private:
    NVGcontext *vg;
};

} // namespace editor

#endif

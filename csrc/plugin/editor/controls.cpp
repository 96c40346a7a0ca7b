#include "controls.h"

#include "layout.h"
#include <algorithm>
#include <cmath>

namespace editor {

namespace {

constexpr int STEM_COUNT = 4, MAIN_CARDS = 4, MAIN_ROWS = 2, MINOR_CARDS = 3, MINOR_ROWS = 3,
              SIDECHAIN_CARD = 0;
constexpr float STEM_GAP = 32, HANDLE_WIDTH = 10, IDLE_OPACITY = 0.4f;
constexpr float MAIN_TOP = 5, MAIN_ROW_HEIGHT = 42, MINOR_TOP = 28, MINOR_ROW_HEIGHT = 21;
constexpr float MINOR_LABEL_WIDTH = 96, VALUE_WIDTH = 84, VALUE_HEIGHT = 21;

const int STEMS[STEM_COUNT] = {PYRT_TONE_DB, PYRT_TRANSIENT_DB, PYRT_NOISE_DB, PYRT_REST_DB};
const Colour STEM_COLOURS[STEM_COUNT] = {TONE, TRANSIENT, NOISE, REST};
const int MAIN[MAIN_CARDS][MAIN_ROWS] = {{PYRT_ATTACK_DB, PYRT_DECAY},
                                         {PYRT_PITCH, PYRT_TUNE},
                                         {PYRT_SUB, PYRT_HARMONICS},
                                         {PYRT_MIX, PYRT_OUTPUT_DB}};
const struct {
    const char *title;
    int controls[MINOR_ROWS];
} MINOR[MINOR_CARDS] = {
    {"SIDECHAIN", {PYRT_DUCK_DB, PYRT_DUCK_RELEASE_MS, PYRT_ALIGN}},
    {"FINE", {PYRT_ATTACK_MS, PYRT_PITCH_BELOW_HZ, PYRT_CEILING_DBFS}},
    {"ANALYSIS", {PYRT_SENSITIVITY, PYRT_ATOMS, STAGE}},
};
static_assert(STEM_COUNT + MAIN_CARDS * MAIN_ROWS + MINOR_CARDS * MINOR_ROWS + 2 == CONTROL_COUNT,
              "Each control but bypass and focus needs a place here");

/* A control's parts. A switch or a list has no track, and its button is both `area` and `value`. */
struct Place {
    Point label;
    Box area, value, track;
};

Box nth_card(Box first, int card) {
    first.x += card * (first.width + GAP);
    return first;
}

Box row_in(Box card, float top, float height, int row) {
    return {card.x + PADDING, card.y + top + row * height, card.width - 2 * PADDING, height};
}

Box value_in(Box row, float middle) {
    return {row.right() - VALUE_WIDTH, middle - VALUE_HEIGHT / 2, VALUE_WIDTH, VALUE_HEIGHT};
}

Place stem_place(int stem) {
    const float width = (FOCUS_BUTTON.x - STEMS_CARD.x - PADDING) / STEM_COUNT;
    const Box box = {STEMS_CARD.x + PADDING + stem * width, STEMS_CARD.y + 6, width - STEM_GAP, 60};
    return {{box.x, box.y + 16}, box, value_in(box, box.y + 16), {box.x, box.y + 40, box.width, 8}};
}

Place main_place(Box row, int control) {
    const Box button = {row.right() - 104, row.y + 7, 104, 28};
    if (kind(control) != FADER)
        return {{row.x, button.centre().y}, button, button, {}};
    return {{row.x, row.y + 11}, row, value_in(row, row.y + 11), {row.x, row.y + 27, row.width, 5}};
}

Place minor_place(Box row, int control) {
    const Point label = {row.x, row.centre().y};
    const Box button = {row.right() - 48, row.y, 48, row.height};
    if (kind(control) != FADER)
        return {label, button, button, {}};
    const float width = row.width - MINOR_LABEL_WIDTH - VALUE_WIDTH;
    return {label, row, value_in(row, label.y), {row.x + MINOR_LABEL_WIDTH, label.y - 1.5f, width, 3}};
}

Place place(int control) {
    for (int stem = 0; stem < STEM_COUNT; stem++)
        if (STEMS[stem] == control)
            return stem_place(stem);
    for (int card = 0; card < MAIN_CARDS; card++)
        for (int row = 0; row < MAIN_ROWS; row++)
            if (MAIN[card][row] == control)
                return main_place(row_in(nth_card(FIRST_MAIN_CARD, card), MAIN_TOP, MAIN_ROW_HEIGHT, row),
                                  control);
    for (int card = 0; card < MINOR_CARDS; card++)
        for (int row = 0; row < MINOR_ROWS; row++)
            if (MINOR[card].controls[row] == control)
                return minor_place(row_in(nth_card(FIRST_MINOR_CARD, card), MINOR_TOP, MINOR_ROW_HEIGHT, row),
                                   control);
    const Box button = control == PYRT_FOCUS ? FOCUS_BUTTON : BYPASS_BUTTON;
    return {{button.x, button.y - 14}, button, button, {}};
}

int decimals(int control, double value) {
    const pyrt_param_info &info = describe(control);
    if (info.scale == PYRT_INTEGER || std::fabs(value) >= 100)
        return 0;
    return info.maximum - info.minimum <= 4 || control == PYRT_PITCH ? 2 : 1;
}

float rounded(int control, double value) {
    const double steps = std::pow(10, decimals(control, value));
    return float(pyrt_param_clamp(control, std::round(value * steps) / steps));
}

float handle_x(int control, double value) {
    return place(control).track.x + HANDLE_WIDTH / 2 +
           travel(control) * float(pyrt_param_to_norm(control, value));
}

void draw_value(Pen &pen, int control, float value, Colour colour, float size) {
    Point end = {value_area(control).right(), value_area(control).centre().y};
    const pyrt_param_info &info = describe(control);
    if (control == PYRT_CEILING_DBFS && value >= info.maximum) {
        pen.text(end, "off", colour, size, RIGHT);
        return;
    }
    if (*info.unit)
        end.x -= pen.text(end, info.unit, MUTED, 11, RIGHT) + 4;
    pen.text(end, fixed(value, decimals(control, value)), colour, size, RIGHT);
}

/* Lit from `from` to the handle. */
void draw_track(Pen &pen, Box track, float from, float handle, Colour colour, Colour grip, bool hovered) {
    pen.fill(track, LINE);
    pen.fill({std::min(from, handle), track.y, std::fabs(handle - from), track.height}, colour);
    const float height = 2 * track.height + 6, top = track.centre().y - height / 2;
    pen.fill({handle - HANDLE_WIDTH / 2 - 2, top - 2, HANDLE_WIDTH + 4, height + 4}, hovered ? MUTED : CARD,
             6);
    pen.fill({handle - HANDLE_WIDTH / 2, top, HANDLE_WIDTH, height}, grip, 4);
}

void draw_stem(Pen &pen, int control, float value, Colour colour, bool hovered) {
    const Place at = place(control);
    pen.bold(at.label, describe(control).label, colour, 17);
    draw_value(pen, control, value, TEXT, 18);
    draw_track(pen, at.track, at.track.x, handle_x(control, value), colour, TEXT, hovered);
}

void draw_stems(Pen &pen, const Settings &settings, int hovered) {
    pen.card(STEMS_CARD, "");
    for (int stem = 0; stem < STEM_COUNT; stem++) {
        const int control = STEMS[stem];
        if (control == PYRT_REST_DB && !settings.focused()) {
            pen.text({area(control).x + 50, area(control).y + 18}, "idle", MUTED, 11);
            pen.opacity(IDLE_OPACITY);
        }
        draw_stem(pen, control, settings[control], STEM_COLOURS[stem], hovered == control);
        pen.opacity(1);
    }
    pen.text(place(PYRT_FOCUS).label, describe(PYRT_FOCUS).label, TEXT);
    pen.chooser(FOCUS_BUTTON, pyrt_param_choice(PYRT_FOCUS, settings.focused()), hovered == PYRT_FOCUS);
}

void draw_row(Pen &pen, int control, float value, Colour colour, float size, bool hovered) {
    const pyrt_param_info &info = describe(control);
    pen.text(place(control).label, info.label, colour, size);
    if (kind(control) == SWITCH)
        return pen.button(area(control), value ? "On" : "Off", hovered, value);
    if (kind(control) == LIST)
        return pen.chooser(area(control), pyrt_param_choice(control, int(value)), hovered);
    draw_value(pen, control, value, colour, size);
    draw_track(pen, place(control).track, handle_x(control, info.initial), handle_x(control, value), CONTROL,
               colour, hovered);
}

} // namespace

Kind kind(int control) {
    if (describe(control).scale == PYRT_TOGGLE)
        return SWITCH;
    return pyrt_param_choice(control, 0) ? LIST : FADER;
}

Box area(int control) { return place(control).area; }

Box value_area(int control) { return place(control).value; }

int control_at(Point at) {
    for (int control = 0; control < CONTROL_COUNT; control++)
        if (area(control).holds(at))
            return control;
    return NO_CONTROL;
}

float travel(int control) { return place(control).track.width - HANDLE_WIDTH; }

float value_at(int control, float position) {
    return rounded(control, pyrt_param_from_norm(control, position));
}

float nudged(int control, float value, int notches) {
    const pyrt_param_info &info = describe(control);
    if (info.scale == PYRT_LOGARITHMIC)
        return rounded(control, value * std::pow(1.05, notches));
    return rounded(control, value + notches * (info.maximum - info.minimum > 4 ? 1 : 0.01));
}

void draw_controls(Pen &pen, const Settings &settings, int hovered, bool has_sidechain) {
    pen.button(BYPASS_BUTTON, describe(PYRT_BYPASS).label, hovered == PYRT_BYPASS, settings[PYRT_BYPASS]);
    draw_stems(pen, settings, hovered);
    for (int card = 0; card < MAIN_CARDS; card++) {
        pen.card(nth_card(FIRST_MAIN_CARD, card), "");
        for (const int control : MAIN[card])
            draw_row(pen, control, settings[control], TEXT, 15, hovered == control);
    }
    for (int card = 0; card < MINOR_CARDS; card++) {
        const Box box = nth_card(FIRST_MINOR_CARD, card);
        pen.card(box, MINOR[card].title);
        if (card == SIDECHAIN_CARD && !has_sidechain) {
            pen.text({box.right() - PADDING, box.y + 19}, "no input", MUTED, 11, RIGHT);
            pen.opacity(IDLE_OPACITY);
        }
        for (const int control : MINOR[card].controls)
            draw_row(pen, control, settings[control], CONTROL, 12, hovered == control);
        pen.opacity(1);
    }
}

} // namespace editor

#include "controls.h"

#include "layout.h"
#include <algorithm>
#include <cmath>

namespace editor {

namespace {

constexpr int STEM_COUNT = 4, GROUP_COUNT = 5, ROWS = 3, SIDECHAIN_GROUP = 2;
constexpr float STEM_GAP = 32, FIRST_ROW = 33, ROW_HEIGHT = 45, HANDLE_WIDTH = 10, IDLE_OPACITY = 0.4f;

const int STEMS[STEM_COUNT] = {PYRT_TONE_DB, PYRT_TRANSIENT_DB, PYRT_NOISE_DB, PYRT_REST_DB};
const Colour STEM_COLOURS[STEM_COUNT] = {TONE, TRANSIENT, NOISE, REST};
const struct {
    const char *title;
    int controls[ROWS];
} GROUPS[GROUP_COUNT] = {
    {"SHAPE", {PYRT_ATTACK_DB, PYRT_ATTACK_MS, PYRT_DECAY}},
    {"PITCH", {PYRT_PITCH, PYRT_PITCH_BELOW_HZ, PYRT_TUNE}},
    {"SIDECHAIN", {PYRT_DUCK_DB, PYRT_DUCK_RELEASE_MS, PYRT_ALIGN}},
    {"ANALYSIS", {PYRT_SENSITIVITY, PYRT_ATOMS, STAGE}},
    {"OUTPUT", {PYRT_OUTPUT_DB, PYRT_CEILING_DBFS, PYRT_MIX}},
};
static_assert(STEM_COUNT + GROUP_COUNT * ROWS + 2 == CONTROL_COUNT,
              "Each control but bypass and focus needs a place here");

Box group_card(int group) {
    Box card = FIRST_GROUP_CARD;
    card.x += group * (card.width + GAP);
    return card;
}

Box row_box(int group, int row) {
    const Box card = group_card(group);
    return {card.x + PADDING, card.y + FIRST_ROW + row * ROW_HEIGHT, card.width - 2 * PADDING, ROW_HEIGHT};
}

/* A switch or a list lies at the right of its row. */
Box button_in(Box row, int control) {
    const float width = kind(control) == LIST ? 104 : 48;
    return {row.right() - width, row.y + 6, width, 28};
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
    return area(control).x + HANDLE_WIDTH / 2 + travel(control) * float(pyrt_param_to_norm(control, value));
}

void draw_value(Pen &pen, int control, float value, Point end, float size) {
    const pyrt_param_info &info = describe(control);
    if (control == PYRT_CEILING_DBFS && value >= info.maximum) {
        pen.text(end, "off", TEXT, size, RIGHT);
        return;
    }
    if (*info.unit)
        end.x -= pen.text(end, info.unit, MUTED, 11, RIGHT) + 4;
    pen.text(end, fixed(value, decimals(control, value)), TEXT, size, RIGHT);
}

/* Lit from `from` to the handle. */
void draw_track(Pen &pen, Box track, float from, float handle, Colour colour, bool hovered) {
    pen.fill(track, LINE);
    pen.fill({std::min(from, handle), track.y, std::fabs(handle - from), track.height}, colour);
    const float height = 2 * track.height + 6, top = track.centre().y - height / 2;
    pen.fill({handle - HANDLE_WIDTH / 2 - 2, top - 2, HANDLE_WIDTH + 4, height + 4}, hovered ? MUTED : CARD,
             6);
    pen.fill({handle - HANDLE_WIDTH / 2, top, HANDLE_WIDTH, height}, TEXT, 4);
}

void draw_stem(Pen &pen, int control, float value, Colour colour, bool hovered) {
    const Box box = area(control);
    pen.bold({box.x, box.y + 16}, describe(control).label, colour, 17);
    draw_value(pen, control, value, {box.right(), box.y + 16}, 18);
    draw_track(pen, {box.x, box.y + 40, box.width, 8}, box.x, handle_x(control, value), colour, hovered);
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
    pen.text({FOCUS_BUTTON.x, STEMS_CARD.y + 22}, describe(PYRT_FOCUS).label, TEXT);
    pen.chooser(FOCUS_BUTTON, pyrt_param_choice(PYRT_FOCUS, settings.focused()), hovered == PYRT_FOCUS);
}

void draw_row(Pen &pen, Box row, int control, float value, bool hovered) {
    const pyrt_param_info &info = describe(control);
    const float middle = kind(control) == FADER ? row.y + 10 : area(control).centre().y;
    pen.text({row.x, middle}, info.label, TEXT);
    if (kind(control) == SWITCH)
        return pen.button(area(control), value ? "On" : "Off", hovered, value);
    if (kind(control) == LIST)
        return pen.chooser(area(control), pyrt_param_choice(control, int(value)), hovered);
    draw_value(pen, control, value, {row.right(), middle}, 13);
    draw_track(pen, {row.x, row.y + 28, row.width, 4}, handle_x(control, info.initial),
               handle_x(control, value), CONTROL, hovered);
}

} // namespace

Kind kind(int control) {
    if (describe(control).scale == PYRT_TOGGLE)
        return SWITCH;
    return pyrt_param_choice(control, 0) ? LIST : FADER;
}

Box area(int control) {
    const float width = (FOCUS_BUTTON.x - STEMS_CARD.x - PADDING) / STEM_COUNT;
    for (int stem = 0; stem < STEM_COUNT; stem++)
        if (STEMS[stem] == control)
            return {STEMS_CARD.x + PADDING + stem * width, STEMS_CARD.y + 6, width - STEM_GAP, 60};
    for (int group = 0; group < GROUP_COUNT; group++)
        for (int row = 0; row < ROWS; row++)
            if (GROUPS[group].controls[row] == control)
                return kind(control) == FADER ? row_box(group, row) : button_in(row_box(group, row), control);
    return control == PYRT_FOCUS ? FOCUS_BUTTON : BYPASS_BUTTON;
}

int control_at(Point at) {
    for (int control = 0; control < CONTROL_COUNT; control++)
        if (area(control).holds(at))
            return control;
    return NO_CONTROL;
}

float travel(int control) { return area(control).width - HANDLE_WIDTH; }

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
    for (int group = 0; group < GROUP_COUNT; group++) {
        const Box card = group_card(group);
        pen.card(card, GROUPS[group].title);
        if (group == SIDECHAIN_GROUP && !has_sidechain) {
            pen.text({card.right() - PADDING, card.y + 19}, "no input", MUTED, 11, RIGHT);
            pen.opacity(IDLE_OPACITY);
        }
        for (int row = 0; row < ROWS; row++) {
            const int control = GROUPS[group].controls[row];
            draw_row(pen, row_box(group, row), control, settings[control], hovered == control);
        }
        pen.opacity(1);
    }
}

} // namespace editor

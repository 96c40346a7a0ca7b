#include "readouts.h"

#include "layout.h"
#include <cmath>

namespace editor {

namespace {

constexpr float FLOOR_DB = -90, LEVEL_RANGE_DB = 72, REDUCTION_RANGE_DB = 24;
constexpr int IN_TUNE_CENTS = 5, A4_KEY = 69, TICKS = 10;

float above_floor(float mean_square) { return clamp(10 * std::log10(mean_square) - FLOOR_DB, 0, 999); }

} // namespace

bool Tuner::update(pyrt_note heard) {
    const bool changed = heard.hertz != hertz;
    hertz = heard.hertz;
    return changed;
}

void Tuner::draw(Pen &pen) const {
    const Box card = NOTE_CARD, scale = {card.x + PADDING + 4, card.y + 86, card.width - 2 * PADDING - 8, 12};
    const Point name = {card.centre().x, card.y + 54}, remark = {name.x, card.y + 115};
    pen.card(card, "NOTE");
    for (int tick = 0; tick <= TICKS; tick++)
        pen.fill({scale.x + scale.width * tick / TICKS - 1, scale.y, 2, scale.height},
                 2 * tick == TICKS ? MUTED : LINE);
    if (!(hertz > 0)) {
        pen.bold(name, "–", MUTED, 44, CENTRE);
        pen.text(remark, "No note yet", MUTED, 13, CENTRE);
        return;
    }
    const double pitch = std::fmax(0, A4_KEY + 12 * std::log2(hertz / 440.0));
    const int key = int(std::lround(pitch)), cents = int(std::lround(100 * (pitch - key)));
    /* Tune's choices are "off", and then the notes from C. */
    pen.bold(name, pyrt_param_choice(PYRT_TUNE, 1 + key % 12) + fixed(key / 12 - 1, 0), TEXT, 44, CENTRE);
    pen.text({card.right() - PADDING, card.y + 19}, fixed(hertz, 1) + " Hz", MUTED, 13, RIGHT);
    pen.text(remark, (cents > 0 ? "+" : "") + fixed(cents, 0) + (std::abs(cents) == 1 ? " cent" : " cents"),
             MUTED, 13, CENTRE);
    pen.fill({scale.centre().x + scale.width * cents / 100 - 2, scale.y - 4, 4, scale.height + 8},
             std::abs(cents) <= IN_TUNE_CENTS ? GOOD : TEXT, 2);
}

bool Levels::update(pyrt_meters meters, pyrt_reductions reductions) {
    const float now[COUNT] = {above_floor(meters.tone), above_floor(meters.transient),
                              above_floor(meters.noise), std::fabs(reductions.duck_db),
                              std::fabs(reductions.ceiling_db)};
    bool changed = false;
    for (int meter = 0; meter < COUNT; meter++) {
        const float shown = std::round(10 * now[meter]) / 10;
        changed |= shown != db[meter];
        db[meter] = shown;
    }
    return changed;
}

void Levels::draw(Pen &pen) const {
    static const char *const names[COUNT] = {"Tone", "Transient", "Noise", "Duck", "Ceiling"};
    static const Colour colours[COUNT] = {TONE, TRANSIENT, NOISE, DUCK, DUCK};
    const Box card = LEVELS_CARD;
    pen.card(card, "LEVELS");
    pen.text({card.right() - PADDING, card.y + 19}, "dB", MUTED, 13, RIGHT);
    for (int meter = 0; meter < COUNT; meter++) {
        const float y = card.y + 40 + 18 * meter, level = db[meter] + FLOOR_DB;
        const bool stem = meter < STEMS;
        Box bar = {card.x + 84, y - 4, 118, 8};
        pen.text({card.x + PADDING, y}, names[meter], TEXT);
        pen.fill(bar, RAISED, 2);
        const float lit =
            bar.width * clamp(stem ? 1 + level / LEVEL_RANGE_DB : db[meter] / REDUCTION_RANGE_DB, 0, 1);
        pen.fill({stem ? bar.x : bar.right() - lit, bar.y, lit, bar.height}, colours[meter], 2);
        const std::string figure = stem ? fixed(level, 0) : fixed(-db[meter], 1);
        pen.text({card.right() - PADDING, y}, db[meter] > 0 ? figure : "–", MUTED, 13, RIGHT);
    }
}

} // namespace editor

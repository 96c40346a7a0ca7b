#include "waveform.h"

#include "layout.h"
#include <algorithm>
#include <cmath>
#include <vector>

namespace editor {

namespace {

/* In columns, of about half a millisecond. STRIDE of them scroll as one pixel. */
constexpr int SCROLL_SPAN = 4096, HIT_SPAN = 640, BEFORE_HIT = 24, STRIDE = 6;
/* A quiet sound is magnified to fit. The peak falls by 6 dB in about 17 s, so a fader's move still shows. */
constexpr float PEAK_DECAY = 0.99998f, MAX_MAGNIFICATION = 4;
/* This is less than a pixel at the greatest magnification. */
constexpr float INVISIBLE_LEVEL = 1e-4f;

constexpr Box PLOT = {WAVEFORM_CARD.x + PADDING, WAVEFORM_CARD.y + 40, WAVEFORM_CARD.width - 2 * PADDING,
                      WAVEFORM_CARD.height - 66};

/* The transient and the noise are mostly far quieter than the tone, so their lanes are magnified. */
const struct {
    const char *name;
    Colour colour;
    float centre, reach, boost;
} LANES[] = {
    {"Tone", TONE, 0.28f, 0.25f, 1},
    {"Transient", TRANSIENT, 0.68f, 0.13f, 2},
    {"Noise", NOISE, 0.91f, 0.09f, 16},
    {"Rest", REST, 0.28f, 0.25f, 1},
};

float size(pyrt_range range) { return std::max(-range.low, range.high); }

} // namespace

Waveform::Waveform() : recent(SCROLL_SPAN) {}

bool Waveform::add(const pyrt_view &view, double rate) {
    column_ms = float(1000 * view.column_length / rate);
    const int64_t lost = view.time > due ? (view.time - due) / view.column_length : 0;
    due = view.time + PYRT_VIEW_COLUMNS * view.column_length;
    for (int i = 0; i < std::min<int64_t>(lost, SCROLL_SPAN); i++)
        push({});
    for (int i = 0; i < PYRT_VIEW_COLUMNS; i++) {
        const pyrt_range *traces = view.columns[i];
        const Column column = {
            {traces[PYRT_TRACE_TONE], traces[PYRT_TRACE_TRANSIENT], traces[PYRT_TRACE_NOISE], view.rest[i]},
            bool(view.onsets >> i & 1),
            bool(view.kicks >> i & 1),
            focused};
        for (const pyrt_range &range : column.ranges)
            if (column.onset || size(range) > INVISIBLE_LEVEL)
                last_heard = count;
        push(column);
    }
    return count - last_heard <= SCROLL_SPAN + lost + 2 * PYRT_VIEW_COLUMNS;
}

void Waveform::push(const Column &column) {
    const bool starts = focused ? column.kick : column.onset;
    if (!growing.empty() && (starts || growing.size() == HIT_SPAN)) {
        hit.swap(growing);
        growing.clear();
    }
    if (starts)
        growing.assign(recent.end() - BEFORE_HIT, recent.end());
    if (!growing.empty())
        growing.push_back(column);
    for (int lane = 0; lane < LANE_COUNT; lane++)
        peaks[lane] = clamp(size(column.ranges[lane]), peaks[lane] * PEAK_DECAY, 1);
    recent.pop_front();
    recent.push_back(column);
    count++;
}

float Waveform::column_width() const { return PLOT.width / (holding ? HIT_SPAN : SCROLL_SPAN); }

/* The tone's, times the lane's boost, but never so much that the lane's own peak is cut off. */
float Waveform::magnification(int lane) const {
    const float shared =
        std::floor(1 / std::max({peaks[TONE_LANE], peaks[REST_LANE], 1 / MAX_MAGNIFICATION}));
    return std::min(LANES[lane].boost * shared, std::floor(1 / std::max(peaks[lane], INVISIBLE_LEVEL)));
}

void Waveform::draw(Pen &pen) const {
    pen.card(WAVEFORM_CARD, "SPLIT");
    draw_legend(pen);
    draw_axis(pen);
    draw_onsets(pen);
    if (focused)
        draw_lane(pen, REST_LANE);
    for (int lane = 0; lane < REST_LANE; lane++)
        draw_lane(pen, lane);
}

void Waveform::draw_legend(Pen &pen) const {
    Point legend = {HOLD_BUTTON.x - 16, HOLD_BUTTON.centre().y};
    for (int lane = focused ? REST_LANE : REST_LANE - 1; lane >= 0; lane--) {
        legend.x -= pen.text(legend, LANES[lane].name, MUTED, 12, RIGHT) + 14;
        pen.fill({legend.x, legend.y - 4, 8, 8}, LANES[lane].colour, 4);
        legend.x -= 14;
    }
    if (focused) {
        legend.x -= pen.text(legend, "Kick", MUTED, 12, RIGHT) + 10;
        pen.arrow({legend.x, legend.y - 3}, KICK);
    }
}

void Waveform::draw_axis(Pen &pen) const {
    const int tick_ms = holding ? 50 : 250;
    const float ms_width = column_width() / column_ms;
    for (int ms = 0; (ms + tick_ms) * ms_width < PLOT.width + tick_ms * ms_width / 3; ms += tick_ms) {
        const float x =
            holding ? PLOT.x + BEFORE_HIT * column_width() + ms * ms_width : PLOT.right() - ms * ms_width;
        const std::string label = holding ? fixed(ms, 0) + " ms"
                                  : ms    ? "−" + fixed(ms / 1000.0, 2) + " s"
                                          : "now";
        pen.fill({std::round(x) - 1, PLOT.y, 1, PLOT.height}, RAISED);
        pen.text({x, PLOT.bottom() + 12}, label, MUTED, 11, holding ? LEFT : RIGHT);
    }
}

void Waveform::draw_onsets(Pen &pen) const {
    float x = PLOT.x;
    for (const Column &column : shown()) {
        if (column.onset) {
            const Colour colour = column.kick ? KICK : column.focused ? REST : TEXT;
            pen.opacity(0.25f);
            pen.fill({x - 0.5f, PLOT.y, 1, PLOT.height}, colour);
            pen.opacity(1);
            pen.arrow({x, PLOT.y}, colour);
        }
        x += column_width();
    }
}

/* One line through the top and the bottom of each pixel's range: far cheaper to draw than a filled shape. */
void Waveform::draw_lane(Pen &pen, int lane) const {
    const Columns &columns = shown();
    const float zoom = magnification(lane);
    const auto y = [&](float level) {
        return PLOT.y + PLOT.height * (LANES[lane].centre - LANES[lane].reach * clamp(level * zoom, -1, 1));
    };
    const size_t stride = holding ? 1 : STRIDE;
    /* The same columns share a pixel in every frame, or the shape would shimmer as it scrolls. */
    const size_t first = (stride - count % stride) % stride;
    std::vector<Point> points;
    for (size_t i = first; i + stride <= columns.size(); i += stride) {
        pyrt_range range = columns[i].ranges[lane];
        for (size_t j = i + 1; j < i + stride; j++) {
            range.low = std::min(range.low, columns[j].ranges[lane].low);
            range.high = std::max(range.high, columns[j].ranges[lane].high);
        }
        const float x = PLOT.x + i * column_width();
        float entry = y(range.high), exit = y(range.low);
        if (!points.empty() && std::fabs(points.back().y - exit) < std::fabs(points.back().y - entry))
            std::swap(entry, exit);
        points.push_back({x, entry});
        points.push_back({x + stride * column_width() / 2, exit});
    }
    pen.line(points.data(), points.size(), LANES[lane].colour, 1.5f);
    if (zoom > 1 && lane != REST_LANE)
        pen.text({PLOT.right() - 4, y(1) + 5}, "×" + fixed(zoom, 0), MUTED, 11, RIGHT);
}

} // namespace editor

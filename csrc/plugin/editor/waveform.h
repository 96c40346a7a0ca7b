/* The stems' waveforms, a lane each, with the rest behind the tone: scrolling, or held on the last hit. */
#ifndef PYRT_EDITOR_WAVEFORM_H
#define PYRT_EDITOR_WAVEFORM_H

#include "pen.h"
#include "pyrt.h"
#include <deque>

namespace editor {

class Waveform {
  public:
    bool holding = false;
    /* With focus on the kick, the rest is shown, and only kicks are held. */
    bool focused = false;

    Waveform();
    /* False once nothing but silence scrolls by. */
    bool add(const pyrt_view &view, double rate);
    void draw(Pen &pen) const;

  private:
    enum { TONE_LANE, REST_LANE = 3, LANE_COUNT };
    struct Column {
        pyrt_range ranges[LANE_COUNT];
        bool onset, kick, focused;
    };
    using Columns = std::deque<Column>;

    /* `growing` is the next hit, which is shown once it is whole. */
    Columns recent, hit, growing;
    float peaks[LANE_COUNT] = {}, column_ms = 0.5f;
    int64_t count = 0, last_heard = INT32_MIN, due = INT64_MAX;

    void push(const Column &column);
    const Columns &shown() const { return holding ? hit : recent; }
    float column_width() const;
    float magnification(int lane) const;
    void draw_legend(Pen &pen) const;
    void draw_axis(Pen &pen) const;
    void draw_onsets(Pen &pen) const;
    void draw_lane(Pen &pen, int lane) const;
};

} // namespace editor

#endif

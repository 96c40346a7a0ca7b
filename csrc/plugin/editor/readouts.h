/* The tuner and the meters. */
#ifndef PYRT_EDITOR_READOUTS_H
#define PYRT_EDITOR_READOUTS_H

#include "pen.h"
#include "pyrt.h"

namespace editor {

class Tuner {
  public:
    /* Takes the note of each view. True if the picture has changed. */
    bool update(pyrt_note heard);
    void draw(Pen &pen) const;

  private:
    float hertz = 0;
};

class Levels {
  public:
    /* True if the picture has changed. */
    bool update(pyrt_meters meters, pyrt_reductions reductions);
    void draw(Pen &pen) const;

  private:
    enum { STEMS = 3, COUNT = 5 };
    /* The stems' levels above the floor, then the two reductions, to a tenth of a dB. */
    float db[COUNT] = {};
};

} // namespace editor

#endif

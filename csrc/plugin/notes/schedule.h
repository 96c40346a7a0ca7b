/* Holds note events until their time, and sees that each note that was started is ended.
   `write(key, velocity)` gives one to the host, and returns whether the host took it. */
#ifndef PYRT_NOTES_SCHEDULE_H
#define PYRT_NOTES_SCHEDULE_H

#include "pyrt.h"
#include <bitset>

class NoteSchedule {
  public:
    /* Events keep the order in which they come. */
    void add(const pyrt_event &event) {
        if (added - taken == ROOM)
            clear();
        waiting[added++ % ROOM] = event;
    }

    /* The notes that sound are ended by the next settle(). */
    void release() { owed = sounding; }

    void clear() {
        taken = added;
        release();
    }

    /* Write the ends that the host has not had yet. */
    template <class Write> void settle(Write write) {
        for (int key = 0; key < KEYS && owed.any(); key++)
            if (owed[key] && write(key, 0))
                owed[key] = sounding[key] = false;
    }

    /* Write the events up to `time`. Muted, no note starts. */
    template <class Write> void play(int64_t time, bool muted, Write write) {
        for (; taken != added && waiting[taken % ROOM].time <= time; taken++) {
            const pyrt_event &event = waiting[taken % ROOM];
            owed[event.note] = sounding[event.note];
            settle(write);
            if (event.velocity && !muted && write(event.note, event.velocity))
                sounding[event.note] = true;
        }
    }

  private:
    /* There is at most one event in a millisecond, so the room outlasts the latency. */
    enum { KEYS = 128, ROOM = 256 };

    pyrt_event waiting[ROOM];
    uint32_t added = 0, taken = 0;
    std::bitset<KEYS> sounding, owed;
};

#endif

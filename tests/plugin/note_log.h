/* The notes that a host has received in its last block. It allocates nothing. */
#ifndef PYRT_TESTS_NOTE_LOG_H
#define PYRT_TESTS_NOTE_LOG_H

#include <cstdint>

/* As plugin_support.py reads it. */
struct NoteLog {
    enum { MOST = 256 };
    int32_t room = MOST, count = 0;
    struct {
        int32_t frame, key, velocity;
    } notes[MOST];

    /* A velocity of 0 ends the note. */
    bool add(int32_t frame, int32_t key, int32_t velocity) {
        if (count >= room)
            return false;
        notes[count++] = {frame, key, velocity};
        return true;
    }

    /* Anything but a start or an end on the first channel gets a velocity of -1. */
    bool addMidi(int32_t frame, const uint8_t *bytes) {
        return add(frame, bytes[1], bytes[0] == 0x90 ? bytes[2] : bytes[0] == 0x80 ? 0 : -1);
    }
};

#endif

"""Note events as MIDI. `ports` finds and opens a port, and `sender` plays the events on it."""

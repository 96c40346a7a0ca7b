"""What `pyrt demo` plays: `loop` is the sound and `scenes` is what happens to it."""

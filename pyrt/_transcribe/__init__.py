"""The notes of a whole sound, and the files that hold them."""

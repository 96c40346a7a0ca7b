"""A stream's output, written to a file as it plays."""

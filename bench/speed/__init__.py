"""Speed: beside other libraries, inside the core, and against the deadlines of a live stream."""

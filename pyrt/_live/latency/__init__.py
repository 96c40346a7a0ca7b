"""What `pyrt latency` measures: the round trip through a device, and the delay of OSC."""

"""What drives a stream's callback: a sound card, or the virtual device."""

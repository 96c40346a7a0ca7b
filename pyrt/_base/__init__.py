"""What every package shares: checks on values and arrays, text files, messages and safe writing."""

"""From audio to partials: peaks, the links between them, and their assembly."""

"""What can be done to partials: stretching, transposing, scaling modulation and grouping."""

"""What a series' own past says: the structural models, from many origins in one pass."""

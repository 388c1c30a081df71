"""Share prices: I, section 6."""

"""Series that are mostly zeros, whose forecast is the expected count."""

"""Does a model see the future? Alter the data after an origin, and see whether its forecasts move."""

"""Find out which forecasting method you can trust on your series."""

__version__ = "0.1.0"

"""Tinh and Duy (2017), on weighted fuzzy time series with a Fourier correction."""

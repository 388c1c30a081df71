"""Fuzzy time series: Chen's, the weighted one, and its Fourier correction."""

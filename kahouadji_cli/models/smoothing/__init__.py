"""Exponential smoothing of seasonally adjusted data: damped and linear trends, simple smoothing, Theta."""

"""Errors, counts and significance, from forecasts alone."""

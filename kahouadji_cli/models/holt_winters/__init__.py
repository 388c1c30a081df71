"""Holt–Winters, started and fitted so as to give the forecasts of R's `HoltWinters`."""

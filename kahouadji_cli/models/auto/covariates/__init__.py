"""Regression on what is known ahead (covariates), with errors that follow the series' recent past."""

"""Forecasting methods. Each is given the past and nothing else."""

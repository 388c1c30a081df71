"""Gardner and McKenzie (1985), Forecasting trends in time series."""

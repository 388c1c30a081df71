"""The forecasts of the series of a file, made together from each of its recent origins."""

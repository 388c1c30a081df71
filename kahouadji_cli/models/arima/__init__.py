"""Seasonal ARIMA: `model` is the forecasting method, `search` chooses an order and `fit` fits one."""

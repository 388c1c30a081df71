"""Onyeka-Ubaka, Agwuegbo and Abass, on ARIMA models of admissions to the University of Lagos."""

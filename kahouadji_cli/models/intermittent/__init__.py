"""The standard methods for intermittent demand: series that are mostly zeros."""

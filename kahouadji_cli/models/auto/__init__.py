"""The default forecaster: an average of structural models, weighted by how well they have forecast."""

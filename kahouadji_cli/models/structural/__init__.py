"""An average of structural models, weighted by how well they have forecast. Its numbers are released."""

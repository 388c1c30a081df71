"""An average of structural models, weighted by how well they have forecast. Its numbers are released.

The model `structural` calls `one_origin`, and `auto` mostly `many_origins`. They differ in their filter.
"""

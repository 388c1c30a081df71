"""Stage 5: from a Table and its Timeline to a Dataset. `read.py` is the way in."""

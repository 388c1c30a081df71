"""Stage 5: from a InputTable and its Timeline to a Dataset. `read.py` is the way in."""

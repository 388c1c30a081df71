"""Stage 3: from a Sheet to a Table of labels, keys and values. `read.py` is the way in."""

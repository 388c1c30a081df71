"""Stage 3: from a SourceSheet to a InputTable of labels, keys and values. `read.py` is the way in."""

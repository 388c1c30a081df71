"""Stage 4: from a column of labels to a Timeline, a file a kind of period. `read.py` is the way in."""

"""Stage 2: from bytes or a frame to a SourceSheet of cells. `read.py` is the way in."""

"""Stage 1: from a path to unpacked bytes, and to text. `decoding.py` is the way in."""

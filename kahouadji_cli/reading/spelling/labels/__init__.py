"""The spellings of periods, a file each. `parse.py` lists them."""

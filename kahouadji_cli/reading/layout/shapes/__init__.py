"""Special layouts, a file each. `layout/read.py` lists them."""

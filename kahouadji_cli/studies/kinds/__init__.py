"""One module for each kind of study.

Each has `Settings` and `run`. It may have `CLAIMS`, to list when there are no data, and `READS_DATA = False`.
"""

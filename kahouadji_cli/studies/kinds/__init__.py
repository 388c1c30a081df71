"""One module for each kind of study. Each has `Settings` and `run`."""

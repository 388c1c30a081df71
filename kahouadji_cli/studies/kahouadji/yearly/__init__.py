"""The balanced models and their powers on series without seasons: I, examples 2 to 4."""

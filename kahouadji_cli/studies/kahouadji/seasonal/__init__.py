"""The seasonal models: I, examples 6 to 8, and all of IV."""

"""What-ifs: how a change in one cell of a finished forecast moves the others."""

"""What is said: verdicts, tables and which chart. How it is rendered is for `output`."""

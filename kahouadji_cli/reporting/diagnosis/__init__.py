"""What is said of a Box–Jenkins diagnosis."""

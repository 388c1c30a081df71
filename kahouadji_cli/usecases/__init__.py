"""A function for each thing that users do, from a typed request to a typed result."""

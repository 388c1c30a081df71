"""The published tables, against the reproduced ones."""

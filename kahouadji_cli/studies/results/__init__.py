"""The folder of results: its pages, writing it, and checking it against a fresh run."""

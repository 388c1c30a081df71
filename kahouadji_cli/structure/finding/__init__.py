"""The structure that the past of a file shows: sums, continuing students and school grades."""

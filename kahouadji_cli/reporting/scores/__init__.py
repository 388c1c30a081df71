"""What is said of a comparison of models."""

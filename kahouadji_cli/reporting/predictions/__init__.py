"""What is said of the next periods."""

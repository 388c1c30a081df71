"""What one piece of text says, wherever it stands. Every stage may ask."""

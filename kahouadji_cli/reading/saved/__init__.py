"""What this tool or a peer wrote earlier."""

"""Box–Jenkins identification, estimation and checking."""

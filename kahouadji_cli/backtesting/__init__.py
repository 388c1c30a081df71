"""Running models at rolling origins."""

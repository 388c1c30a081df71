"""One file a command: each parses options, calls the library and prints."""

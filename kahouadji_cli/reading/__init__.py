"""Bytes in, series out."""

"""Tests of whether a difference is more than chance."""

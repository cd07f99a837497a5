"""Immutable segments: how a batch of products is inverted, written to one file and read back."""

"""Gramcart's search engine."""

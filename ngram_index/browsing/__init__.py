"""Filters, facets and sorting, on the columns of the segments."""

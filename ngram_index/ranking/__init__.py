"""From a set of matches to their order."""

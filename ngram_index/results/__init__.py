"""What a search returns: hits, highlights, corrections, completions and lookups."""

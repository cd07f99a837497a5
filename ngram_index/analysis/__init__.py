"""From products and queries to words and grams. One analyser serves indexing, queries and highlights."""

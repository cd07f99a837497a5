"""From a query's text to the set of products that it matches."""

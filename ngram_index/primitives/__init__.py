"""Small compiled building blocks that know nothing of products."""

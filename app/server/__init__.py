"""The HTTP server: gunicorn's master, a worker class of our own, and the merging process."""

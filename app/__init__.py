"""The Gramcart service: HTTP routes, the command line and catalogue readers."""

__version__ = "0.1.0"

"""The Gramcart service: HTTP routes, the command line and catalogue readers."""

"""The engine's design choices, each measured against its rivals. `python -m loadtests.choices` runs them."""

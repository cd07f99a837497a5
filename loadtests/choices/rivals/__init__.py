"""The designs that the engine does not use, built well enough that a comparison with them means something."""

"""The synthetic example case."""

"""Planning a few workers and their tasks again, with the rest of a plan held."""

"""From sources to validated tables, and from those to a Problem."""

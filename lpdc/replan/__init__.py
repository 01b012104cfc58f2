"""Picks a case up from what has happened since the last plan."""

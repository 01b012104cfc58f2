"""Checks within and across the parsed tables, and what follows from one table for another."""

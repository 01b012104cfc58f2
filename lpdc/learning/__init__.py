"""From history to curves, transfer and experience."""

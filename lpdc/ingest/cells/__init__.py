"""The values in cells, however people spell them."""

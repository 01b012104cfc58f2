"""Files of any format, read as grids of text."""

"""Each format, read into a grid of cells."""

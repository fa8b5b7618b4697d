"""A grid's time: which columns hold it, how they count, and the order of the rows."""

"""From a column's name to a species."""

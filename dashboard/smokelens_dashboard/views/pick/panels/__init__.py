"""The tabs under the species table. Each has a `view`, and a `draw` that is called only while it is on show."""

"""Bokeh figures that are built once and updated in place."""

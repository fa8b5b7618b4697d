"""Decide who a request comes from, before any route of Panel or Bokeh sees it."""

"""The Pick page in a notebook's cell."""

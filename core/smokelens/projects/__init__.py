"""Project files, autosaves, saved mappings and batch runs."""

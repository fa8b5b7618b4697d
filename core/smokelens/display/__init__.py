"""How records, plumes, methods and results show in a notebook. Their classes import this when asked to."""

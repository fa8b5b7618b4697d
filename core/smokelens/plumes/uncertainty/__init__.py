"""How far a result can be wrong."""

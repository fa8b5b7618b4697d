"""What smoke is made of, and what it will do."""

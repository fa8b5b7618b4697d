"""What smoke is made of, what it will do, and how much a fire emits."""

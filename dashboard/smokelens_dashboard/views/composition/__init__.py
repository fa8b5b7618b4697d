"""The Composition page: what the smoke is made of, what it will do, and how much the fire emits."""

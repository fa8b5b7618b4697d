"""The parts of the Pick page."""

"""Exercises, the fire sandbox and class sets, all checked against the simulator's truth."""

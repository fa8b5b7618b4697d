"""Seeded synthetic smoke with known answers. It never calls the analysis."""

from smokelens.simulator.screen import Screen, simulate_screen
from smokelens.simulator.simulation import Simulation, TruePlume
from smokelens.simulator.transects import TRANSECT_EF_LINES, simulate_transects

__all__ = ["TRANSECT_EF_LINES", "Screen", "Simulation", "TruePlume", "simulate_screen", "simulate_transects"]

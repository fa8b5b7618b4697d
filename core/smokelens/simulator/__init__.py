"""Seeded synthetic smoke with known answers. It never calls the analysis."""

from smokelens.simulator.simulation import Simulation, TruePlume
from smokelens.simulator.transects import simulate_transects

__all__ = ["Simulation", "TruePlume", "simulate_transects"]

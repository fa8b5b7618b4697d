"""Records, channels, species, units and calibration."""

"""Windows, backgrounds, ratios, factors, phases, flags and uncertainty."""

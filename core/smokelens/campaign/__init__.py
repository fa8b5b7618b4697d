"""Sets of emissions, groups of plumes and the literature."""

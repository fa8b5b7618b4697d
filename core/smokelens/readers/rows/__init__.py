"""What a grid's rows are: of which site or species, in which unit, and whether valid."""

"""What a reader should know of one species' number, in a few words beside it."""

from enum import IntEnum

import numpy as np

from smokelens.arrays import Floats, Ints
from smokelens.plumes.analytes import Analytes

# Made from other species in the air, so their EF is no emission of the fire's.
FORMED_IN_THE_PLUME = ("O3", "Ox", "PAN", "PPN", "HNO3", "H2O2", "N2O5")
CONSUMED = ("O2",)
_LEAST_R_SQUARED = 0.3


class SpeciesMark(IntEnum):
    NONE = 0
    DOES_NOT_FOLLOW_CO = 1
    FORMS_IN_THE_PLUME = 2
    CONSUMED = 3


MARK_TEXT = ("", "does not follow CO", "forms in the plume", "consumed")


def find_marks(analytes: Analytes, r_squared: Floats, ratios: Floats) -> Ints:
    """Return a `SpeciesMark` for each species that has a ratio. `r_squared` is that of its mixing line."""
    marks = np.where(r_squared < _LEAST_R_SQUARED, SpeciesMark.DOES_NOT_FOLLOW_CO, SpeciesMark.NONE)
    marks[analytes.main_gases] = SpeciesMark.NONE  # these two have a flag instead
    marks[analytes.rows_of(FORMED_IN_THE_PLUME)] = SpeciesMark.FORMS_IN_THE_PLUME
    marks[analytes.rows_of(CONSUMED)] = SpeciesMark.CONSUMED
    marks[np.isnan(ratios)] = SpeciesMark.NONE
    return marks

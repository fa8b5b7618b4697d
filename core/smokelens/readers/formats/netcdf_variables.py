"""A netCDF variable, with what the CF conventions and ARM say of its time, its statistic and its flags."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from smokelens.readers.numbers import to_number
from smokelens.readers.rows.flag_meanings import Verdict, meaning_verdict
from smokelens.readers.table import Column

_RANGE_ATTRIBUTES = {"valid_range", "valid_min", "valid_max"}
_BAD_ASSESSMENTS = ("bad", "incorrect")


@dataclass(frozen=True, eq=False)
class NetcdfVariable:
    stored: Any  # a netCDF4.Variable
    keeps_invalid: bool
    at: tuple[str, int] | None = None  # the site that is read, along a dimension of sites

    @cached_property
    def attributes(self) -> dict[str, Any]:
        return {key: self.stored.getncattr(key) for key in self.stored.ncattrs()}

    @property
    def is_text(self) -> bool:
        return self.stored.dtype is str or self.stored.dtype.kind in "SU"

    @property
    def sizes(self) -> dict[str, int]:
        """The length of each dimension, less that of the letters of a text."""
        sizes = list(zip(self.stored.dimensions, self.stored.shape, strict=True))
        sizes = sizes[:-1] if self.stored.dtype == "S1" and len(sizes) > 1 else sizes
        return {name: size for name, size in sizes if not (self.at and name == self.at[0])}

    @property
    def dimensions(self) -> tuple[str, ...]:
        return tuple(self.sizes)

    def text(self, attribute: str) -> str:
        return str(self.attributes.get(attribute, "")).strip()

    def column(self, name: str) -> Column:
        method = re.search(r"(?i)\btime\w*: *(\w+)", self.text("cell_methods"))
        return Column(
            name,
            self.text("units") or self.text("unit"),
            self.text("long_name"),
            standard_name=self.text("standard_name") or self.text("ACVSNC_standard_name"),
            statistic=method[1] if method else "",
        )

    def read(self) -> tuple[NDArray[Any], int]:
        """Return the values as netCDF4 unpacks and masks them, and how many lie outside the valid range."""
        if self.is_text:
            return self._texts(), 0
        values = self._decoded(mask=True, scale=True)
        if not _RANGE_ATTRIBUTES & self.attributes.keys():
            return values, 0
        import netCDF4

        raw = self._decoded(mask=False, scale=False)
        fill = self.attributes.get("_FillValue", netCDF4.default_fillvals.get(self.stored.dtype.str[1:]))
        fills = np.array([fill, *np.ravel(self.attributes.get("missing_value", []))], float)
        outside = np.isnan(values) & ~np.isnan(raw) & ~np.isin(raw, fills)
        if self.keeps_invalid:
            values = np.where(outside, self._decoded(mask=False, scale=True), values)
        return values, int(outside.sum())

    def _stored_values(self) -> Any:
        along, place = self.at or ("", 0)
        return self.stored[tuple(place if name == along else slice(None) for name in self.stored.dimensions) or ...]

    def _decoded(self, mask: bool, scale: bool) -> NDArray[np.float64]:
        self.stored.set_auto_mask(mask)
        self.stored.set_auto_scale(scale)
        values = np.ma.filled(np.ma.asarray(self._stored_values()).astype(float), np.nan)
        # netCDF4 passes over a missing value that is stored in a wider type than its variable.
        missing = [number for number in np.ravel(self.attributes.get("missing_value", [])) if to_number(str(number))]
        if mask and missing and not {"scale_factor", "add_offset"} & self.attributes.keys():
            values[np.isin(values, np.array(missing, float).astype(self.stored.dtype))] = np.nan
        return np.asarray(values)

    def _texts(self) -> NDArray[np.str_]:
        self.stored.set_auto_chartostring(False)
        self.stored.set_auto_mask(False)
        cells = np.asarray(self._stored_values())
        if cells.dtype.kind != "S":
            return cells.astype(str)
        if cells.ndim > len(self.sizes):
            cells = np.ascontiguousarray(cells).view(f"S{cells.shape[-1]}")[..., 0]
        return np.char.decode(cells, "utf-8", "replace")


def flag_verdict(flag: NetcdfVariable, file_attributes: dict[str, Any]) -> Verdict | None:
    """Return the judge of a flag variable's codes, or None if the file does not say what they mean."""
    tests = _cf_tests(flag) or _arm_tests(flag.attributes, "") or _arm_tests(file_attributes, "qc_")
    if not tests:
        return None

    def verdict(code: str) -> bool | None:
        if (number := to_number(code)) is None:
            return None
        found = [bad for mask, value, bad in tests if int(number) & mask == value]
        if True in found:
            return True
        return None if None in found or (number and not found) else False

    return verdict


def _cf_tests(flag: NetcdfVariable) -> list[tuple[int, int, bool | None]]:
    """Return a mask, the value that the masked bits then have, and whether that is bad (CF 3.5)."""

    def numbers(attribute: str) -> list[int]:
        listed = " ".join(map(str, np.ravel(flag.attributes.get(attribute, []))))
        return [int(digits) for digits in re.findall(r"(?<![\d.])-?\d+", listed)]

    def words(attribute: str) -> list[str]:
        listed = flag.attributes.get(attribute, "")
        return listed.split() if isinstance(listed, str) else list(map(str, listed))

    masks, values = numbers("flag_masks"), numbers("flag_values")
    verdicts: list[bool | None] = [word.lower() in _BAD_ASSESSMENTS for word in words("flag_assessments")]
    verdicts = verdicts or [meaning_verdict(meaning) for meaning in words("flag_meanings")]
    return list(zip(masks or [-1] * len(values), values or masks, verdicts, strict=False))


def _arm_tests(attributes: dict[str, Any], prefix: str) -> list[tuple[int, int, bool | None]]:
    """ARM assesses each bit, or each value, in an attribute of the variable or of the file: bit_2_assessment."""
    tests: list[tuple[int, int, bool | None]] = []
    for name, assessment in attributes.items():
        if match := re.fullmatch(rf"{prefix}(bit|flag)_(\d\d?)_assessment", name):
            number, bad = int(match[2]), str(assessment).strip().lower() in _BAD_ASSESSMENTS
            bit = 2 ** max(number - 1, 0)
            tests.append((bit, bit, bad) if match[1] == "bit" else (-1, number, bad))
    return tests

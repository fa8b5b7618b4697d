"""The layout of an ICARTT 1001 (V2.0) file."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from smokelens.arrays import Floats

UNKNOWN = "N/A"
_BELOW_DETECTION = "-8888"
_KEYWORDS = (
    *("PI_CONTACT_INFO", "PLATFORM", "LOCATION", "ASSOCIATED_DATA", "INSTRUMENT_INFO", "DATA_INFO", "UNCERTAINTY"),
    *("ULOD_FLAG", "ULOD_VALUE", "LLOD_FLAG", "LLOD_VALUE", "DM_CONTACT_INFO", "PROJECT_INFO", "STIPULATIONS_ON_USE"),
    *("OTHER_COMMENTS", "REVISION", "R0"),
)
_SPELLED = str.maketrans(
    {
        "μ": "u",
        "α": "alpha",
        "β": "beta",
        "γ": "gamma",
        "Δ": "Delta",
        "×": "x",
        "∫": "integral ",
        "Σ": "sum",
        "σ": "sigma",
    }
    | dict.fromkeys("–—−", "-")
    | dict.fromkeys("“”‘’", "'")
)


@dataclass(frozen=True, eq=False)
class Variable:
    """One column. NaN is written as missing, and a value under `detection_limit` as below detection."""

    name: str
    unit: str
    values: Floats
    detection_limit: float | None = None
    description: str = ""

    @property
    def missing(self) -> str:
        """A row of nines, longer than any value that could be mistaken for it."""
        lowest = np.min(self.values, where=np.isfinite(self.values), initial=0)
        return "-" + "9" * max(4, len(str(int(-lowest))) + 1)

    @property
    def declaration(self) -> str:
        fields = (self.name, self.unit, self.name, self.description)
        return ", ".join(field.replace(",", ";") for field in fields if field)

    def cells(self) -> list[str]:
        limit, missing = -np.inf if self.detection_limit is None else self.detection_limit, self.missing

        def written(value: float) -> str:
            if not np.isfinite(value):
                return missing
            return _BELOW_DETECTION if value < limit else f"{value:z.10g}"

        return [written(value) for value in self.values]


@dataclass(frozen=True, kw_only=True)
class Header:
    """Keywords that are not given are written as N/A."""

    investigator: str = UNKNOWN
    organization: str = UNKNOWN
    source: str
    mission: str = UNKNOWN
    volume: tuple[int, int] = (1, 1)  # this one, and how many there are
    day: date
    revised: date
    interval: int = 0  # seconds; 0 where rows have a start and a stop
    special_comments: Sequence[str] = ()
    keywords: Mapping[str, str]


def file_text(header: Header, variables: Sequence[Variable]) -> str:
    """Return a whole file. The first variable is the start time in seconds from the midnight of the header's day."""
    dependent = variables[1:]
    keywords = {"ULOD_FLAG": "-7777", "LLOD_FLAG": _BELOW_DETECTION, "REVISION": "R0", **header.keywords}
    if any(one.detection_limit for one in dependent):
        limits = (UNKNOWN if one.detection_limit is None else f"{one.detection_limit:g}" for one in dependent)
        keywords["LLOD_VALUE"] = ", ".join(limits)
    comments = [f"{keyword}: {keywords.get(keyword, UNKNOWN)}" for keyword in _KEYWORDS]
    lines = [
        *(header.investigator, header.organization, header.source, header.mission),
        ", ".join(map(str, header.volume)),
        f"{header.day:%Y, %m, %d}, {header.revised:%Y, %m, %d}",
        str(header.interval),
        variables[0].declaration,
        str(len(dependent)),
        ", ".join("1" for _ in dependent),
        ", ".join(one.missing for one in dependent),
        *(one.declaration for one in dependent),
        str(len(header.special_comments)),
        *header.special_comments,
        str(len(comments) + 1),
        *comments,
        ",".join(one.name for one in variables),
    ]
    rows = (",".join(row) for row in zip(*(one.cells() for one in variables), strict=True))
    return "\n".join([f"{len(lines) + 1}, 1001, V02_2016", *map(ascii_line, lines), *rows, ""])


def ascii_line(text: str) -> str:
    """Return text as one line of ASCII. Accents are dropped, and other letters are written as \\uXXXX."""
    letters = unicodedata.normalize("NFKD", text).translate(_SPELLED)
    plain = re.sub("[\u0300-\u036f]", "", letters).encode("ascii", "backslashreplace").decode("ascii")
    return re.sub(r"[\x00-\x20\x7f]+", " ", plain).strip()

"""What marks a proposed window as smoke, or as doubtful. The thresholds are this project's own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from smokelens.measurements.record import Record
from smokelens.plumes.analysis import analyze, analyze_rows
from smokelens.plumes.analytes import CO, Analytes, analytes_of
from smokelens.plumes.method import Method
from smokelens.plumes.plume import Plume
from smokelens.plumes.ratios import Status
from smokelens.plumes.reasons import LEAST_CO2_COVERAGE
from smokelens.plumes.result import Result, has_ratios, numbers_of, window_of
from smokelens.plumes.species_marks import SpeciesMark

_METHOD = Method()
# The least ER that counts as a fire's: a fifth or less of the means in Permar et al. 2021, Table 2.
_TRACERS = {"HCN": 0.8, "acetonitrile": 0.4, "OA": 25.0, "OC": 15.0, "BC": 0.9, "PM1": 25.0, "PM2.5": 25.0}
_NITRILES = ("HCN", "acetonitrile")  # towns give next to none
_MCE_OF_SMOKE_IN_THE_OPEN = (0.75, 0.98)  # traffic and power stations give more CO2 for their CO
_VAGUE_MCE = 0.03
_USELESS_MCE = 0.2  # as wide as all that fires give
_DOUBTFUL_FLAGS = {
    "poor_correlation": "CO2 does not follow CO",
    "background_mismatch": "the air differs on its two sides",
}


@dataclass(frozen=True)
class Evidence:
    rank: int  # 1 for the likeliest smoke
    doubtful: bool
    text: str


def quick_result(record: Record, plume: Plume) -> Result:
    """Return the result of CO and CO2 alone, by the default method."""
    return analyze_rows(record, plume, _METHOD, analytes_of(record, _METHOD.instrument_rule).only([]))


def is_useful(result: Result) -> bool:
    """Whether a window gives an MCE that says something or, where CO2 was not measured, ratios."""
    window, record = window_of(result), result.record
    if window is None or not has_ratios(result):
        return False
    if np.isfinite(result.mce):
        return not result.mce_uncertainty > _USELESS_MCE
    if record.co2 is None or not record.co2.valid:
        return True
    if numbers_of(result).coverage[window.analytes.co2] >= LEAST_CO2_COVERAGE:
        return False  # CO2 was measured, and is no fire's
    ratios = numbers_of(analyze(record, result.plume, _METHOD)).er
    return bool(np.isfinite(ratios).sum() > 1)  # besides CO's own


def assess(record: Record, plumes: Sequence[Plume]) -> list[Evidence]:
    """Return the evidence for each plume. Sure smoke ranks first, and then the plume with the most CO."""
    analytes = analytes_of(record, _METHOD.instrument_rule).only(list(_TRACERS))
    results = [analyze_rows(record, plume, _METHOD, analytes) for plume in plumes]
    findings = [_findings(result, analytes) for result in results]
    amounts = [numbers_of(result).integral[CO] if has_ratios(result) else 0.0 for result in results]
    order = sorted(range(len(plumes)), key=lambda index: (len(findings[index][1]), -amounts[index]))
    ranks = {index: rank for rank, index in enumerate(order, start=1)}
    return [
        Evidence(ranks[index], bool(doubts), _text(signs, doubts)) for index, (signs, doubts) in enumerate(findings)
    ]


def _findings(result: Result, analytes: Analytes) -> tuple[list[str], list[str]]:
    """Return the signs of smoke, and the doubts."""
    if not has_ratios(result):
        return [], ["it gives no number"]
    signs, doubts = [], []
    numbers = numbers_of(result)
    for name, least in _TRACERS.items():
        row = analytes.index(name)
        if row is None or numbers.status[row] not in (Status.OK, Status.NOT_DETECTED):
            continue
        if numbers.er[row] >= least and numbers.marks[row] == SpeciesMark.NONE:
            signs.append(f"{name} rises with CO")
        elif name in _NITRILES and numbers.er[row] + numbers.er_errors.total[row] < least:
            doubts.append(f"there is too little {name} for a fire")
        elif name in _NITRILES and numbers.status[row] == Status.NOT_DETECTED:
            doubts.append(f"no {name} is seen")
    if any(sign.startswith(_NITRILES) for sign in signs):
        doubts = []  # one nitrile settles it; the other may be measured less well
    lowest, highest = _MCE_OF_SMOKE_IN_THE_OPEN
    if np.isnan(result.mce):
        doubts += [] if signs else ["there is no CO2 or tracer to confirm it"]
    elif result.mce_uncertainty > _VAGUE_MCE:
        doubts.append("its CO2 is lost in the background")
    elif result.record.kind != "burn" and result.mce > highest:
        doubts.append("it has as much CO2 as town air")
    elif result.record.kind != "burn" and result.mce < lowest:
        doubts.append("it has too little CO2 for a fire")
    else:
        flagged = [_DOUBTFUL_FLAGS[flag.code] for flag in result.flags if flag.code in _DOUBTFUL_FLAGS]
        doubts += [] if signs else flagged
        signs = signs if flagged else ["CO2 rises with CO as in a fire", *signs]
    return signs, doubts


def _text(signs: list[str], doubts: list[str]) -> str:
    if not doubts:
        return f"Smoke: {'; '.join(signs)}."
    return f"Doubtful: {'; '.join(doubts)}." + (f" But {'; '.join(signs)}." if signs else "")

"""The equations behind a result, with the window's own numbers and units."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from smokelens.arrays import Floats
from smokelens.equations import CARBON_MOLAR_MASS, FLAMING_MCE, SMOLDERING_MCE
from smokelens.measurements.units import STANDARD_MOLAR_DENSITY
from smokelens.plumes.analytes import CO
from smokelens.plumes.factors import carbon_weights
from smokelens.plumes.ratios import WHOLE, integrate, pairs
from smokelens.plumes.result import Result, duct_of, has_ratios, numbers_of, window_of
from smokelens.plumes.window import Window

_NAMED_TERMS = 3  # of a carbon sum
_FEWEST_FOR_A_SLOPE = 3
_WRITTEN_OUT = (99_999, 1e9)  # numbers in this range keep all their digits, rather than take an exponent


@dataclass(frozen=True)
class Step:
    equation: str
    numbers: str
    outcome: str


def show_working(result: Result, species: str) -> list[Step]:
    """Return how MCE, CE, the phase split and one species' ER and EF follow from the window's integrals."""
    window = window_of(result)
    if window is None or not has_ratios(result):
        return []
    row = window.analytes.find(species)
    return [*_efficiency(result, window), *_ratio(result, window, row), *_factor(result, window, row)]


def _n(value: float) -> str:
    text = f"{value:.0f}" if _WRITTEN_OUT[0] <= abs(value) < _WRITTEN_OUT[1] else f"{value:.5g}"
    return f"({text})" if value < 0 else text


def _per(window: Window) -> str:
    """What an integral runs over: time, or the air that passed the duct."""
    if "duct_flow" not in window.record.roles:
        return "·s"
    return "·m³" if window.molar_flow is None else "·mol"


def _efficiency(result: Result, window: Window) -> Iterator[Step]:
    numbers, row, per = numbers_of(result), window.analytes.co2, _per(window)
    if row is None or result.reason:
        return
    co2 = numbers.integral[row]
    co = co2 * (1 / result.mce - 1)  # over the time in which both are valid
    if result.method.mce_from_slope:
        slope = _n(numbers.co_ratio[row])
        yield Step("MCE = slope / (slope + 1), of ΔCO2 on ΔCO", f"{slope} / ({slope} + 1)", f"{result.mce:.4f}")
    else:
        integrals = f"{_n(co2)} / ({_n(co2)} + {_n(co)}), in ppm{per}"
        yield Step("MCE = ∫ΔCO2 / (∫ΔCO2 + ∫ΔCO)", integrals, f"{result.mce:.4f}")
    if np.isfinite(result.ce):
        ratio = numbers.co_ratio[row]
        yield Step("CE = ΔCO2 / Δ(all carbon)", f"{_n(ratio)} / {_n(ratio / result.ce)}, per ΔCO", f"{result.ce:.3f}")
    flaming = result.phases["flaming"].carbon_share
    if result.phase_rule == "end-members":
        equation = f"Flaming share = (MCE − {SMOLDERING_MCE}) / ({FLAMING_MCE} − {SMOLDERING_MCE}), within 0 to 100 %"
        shares = f"({result.mce:.5f} − {SMOLDERING_MCE}) / ({FLAMING_MCE} − {SMOLDERING_MCE})"
    else:
        carbon = np.nansum((window.co + window.co2) * window.weights)
        equation = "Flaming share = its ∫(ΔCO2 + ΔCO) / the window's"
        shares = f"{_n(flaming * carbon)} / {_n(carbon)}, in ppm{per}"
    yield Step(equation, shares, f"{flaming * 100:z.0f} %")


def _ratio(result: Result, window: Window, row: int) -> Iterator[Step]:
    analytes, method, numbers = window.analytes, result.method, numbers_of(result)
    name, ratio, unit, scale = analytes.labels[row], numbers.er[row], analytes.rows[row].er_unit, analytes.er_scale[row]
    if not np.isfinite(ratio) or not ratio:
        return
    reference, outcome = analytes.find(method.reference), f"{ratio:.5g} {unit}"
    if method.ratio != "integral" and (slope := _slope(window, row, reference)):
        equation = f"ER = {method.ratio.replace('-', ' ')} slope of y = Δ{name} on x = Δ{method.reference}"
        own_unit = "ppm/ppm × 1000 ppb/ppm" if scale != 1 else unit
        yield Step(f"{equation} = {slope[0]}", f"{slope[1]} × 1 {own_unit}", outcome)
        return
    # Another reference has its own gaps, so its own time in common with the species.
    whole = np.ones((1, len(window.seconds)))
    integrals = numbers.integral if reference == CO else integrate(window, whole, reference).integral[WHOLE]
    excess, per = integrals[row] * scale, _per(window)
    yield Step(
        f"ER = ∫Δ{name} / ∫Δ{method.reference}, while both were measured",
        f"{_n(excess)} {unit.removesuffix('/ppm')}{per} / {_n(excess / ratio)} ppm{per}",
        outcome,
    )


def _slope(window: Window, row: int, reference: int) -> tuple[str, str] | None:
    """The formula and its numbers, or None for too few samples, whose ratio stays that of the integrals."""
    x, y, weights = pairs(window, window.analytes.group([row]), reference)
    valid = np.isfinite(x + y[:, 0]) & (weights > 0)
    if valid.sum() < _FEWEST_FOR_A_SLOPE:
        return None
    (xx, xy), (_, yy) = np.cov(x[valid], y[valid, 0], aweights=weights[valid], ddof=0)
    if window.method.ratio == "least-squares":
        return "cov(x, y) / var(x)", f"{_n(xy)} / {_n(xx)}"
    if window.method.ratio == "reduced-major-axis":
        sign = "−" if xy < 0 else ""
        return f"{sign}√(var(y) / var(x))", f"{sign}√({_n(yy)} / {_n(xx)})"
    # Of the two forms of this root, take the one that survives the rounding of its numbers.
    d, c = _n(abs(yy - xx)), _n(2 * xy)
    root, terms = f"({d} + √({d}² + {c}²))", "where c = 2 cov(x, y) and d = |var(y) − var(x)|"
    if yy > xx:
        return f"(d + √(d² + c²)) / c, {terms}", f"{root} / {c}"
    return f"c / (d + √(d² + c²)), {terms}", f"{c} / {root}"


def _factor(result: Result, window: Window, row: int) -> Iterator[Step]:
    analytes, method, numbers, duct = window.analytes, result.method, numbers_of(result), duct_of(result)
    if not np.isfinite(numbers.ef[row]):
        return
    name, ratio = analytes.labels[row], _n(numbers.co_ratio[row])
    outcome = f"{numbers.ef[row]:.5g} {analytes.rows[row].ef_unit}"
    # Grams of the species for each mole of CO
    if analytes.particle[row]:
        term = f"(Δ{name}/ΔCO) / standard air density"
        power_of_ten = analytes.mass[row] * STANDARD_MOLAR_DENSITY  # a cm⁻³ for each ppm is 10¹² in a m³ of CO
        scaled = f" × {power_of_ten:g}" if round(power_of_ten) != 1 else ""
        mass = f"({ratio} {analytes.rows[row].er_unit}{scaled} / {_n(STANDARD_MOLAR_DENSITY)} mol/m³)"
    else:
        term, mass = f"M × Δ{name}/ΔCO", f"{_n(analytes.mass[row])} g/mol × {ratio} mol/mol"
    if method.ef_method == "duct" and duct:
        moles = f"{_n(numbers.integral[CO] * 1e-6)} mol"
        yield Step(f"EF = {term} × ∫ΔCO × flow dt / dry fuel", f"{mass} × {moles} / {_n(duct.dry_fuel)} kg", outcome)
    elif method.ef_method == "co":
        known = f"{method.co_factor:g} g/kg / {_n(analytes.mass[CO])} g/mol"
        yield Step(f"EF = {term} × EF_CO / M_CO", f"{mass} × {known}", outcome)
    else:
        weights = carbon_weights(analytes, numbers.co_ratio[None], method, method.ef_method == "total-carbon")[WHOLE]
        carbon = np.where(weights > 0, weights * numbers.co_ratio, 0.0)
        yield _carbon_sum(analytes.labels, carbon)
        yield Step(
            f"EF = Fc × 1000 × {term} / (M_C × Δcarbon/ΔCO)",
            f"{method.fuel_carbon:g} × 1000 g/kg × {mass} / ({_n(CARBON_MOLAR_MASS)} g/mol × {_n(carbon.sum())})",
            outcome,
        )


def _carbon_sum(labels: list[str], carbon: Floats) -> Step:
    rows = sorted(np.flatnonzero(carbon), key=lambda row: -carbon[row])
    terms = {labels[row]: carbon[row] for row in rows[:_NAMED_TERMS]}
    if rest := rows[_NAMED_TERMS:]:
        terms[labels[rest[0]] if len(rest) == 1 else f"{len(rest)} others"] = carbon[rest].sum()
    return Step(
        f"Δcarbon/ΔCO = the carbon atoms in {' + '.join(terms)}, for each CO",
        " + ".join(map(_n, terms.values())),
        f"{carbon.sum():.5g}",
    )

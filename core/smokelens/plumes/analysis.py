"""(record, plume, method) → result. The page, the command line and notebooks all come through here."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from smokelens import equations
from smokelens.arrays import Bools, Floats, divide, zero_for_nan
from smokelens.measurements.record import Record
from smokelens.plumes import reasons
from smokelens.plumes.analytes import CO, Analytes, analytes_of
from smokelens.plumes.ef_methods import emission_factors
from smokelens.plumes.flags import Estimate, find_flags, has_reference
from smokelens.plumes.method import Method
from smokelens.plumes.phases import UNDEFINED, Split, split_phases
from smokelens.plumes.plume import Plume
from smokelens.plumes.ratios import WHOLE, Ratios, Status, by_regression, integrate
from smokelens.plumes.result import Portion, PortionArrays, Result
from smokelens.plumes.species_marks import find_marks
from smokelens.plumes.uncertainty import propagation
from smokelens.plumes.uncertainty.mixing_lines import mixing_lines
from smokelens.plumes.uncertainty.propagation import Errors
from smokelens.plumes.uncertainty.wander import measure_wander
from smokelens.plumes.window import Window, open_window

_DEFAULT_METHOD = Method()
_STAGES = ("flaming", "smoldering")
_PORTIONS = (*_STAGES, "undefined")
_LEAST_PHASE_CARBON = 0.01  # of the window's


def analyze(record: Record, plume: Plume, method: Method = _DEFAULT_METHOD, *, others: Sequence[Plume] = ()) -> Result:
    """Return one plume's ERs, EFs, MCE, phases, uncertainties and flags.

    record: from `read`.
    plume: from `define_plume` or `suggest`.
    method: the settings; `preset` gives a paper's.
    others: the record's other plumes, whose canisters must not serve as this one's background.
    """
    return analyze_rows(record, plume, method, analytes_of(record, method.instrument_rule), others)


def analyze_all(record: Record, plumes: Iterable[Plume], method: Method = _DEFAULT_METHOD) -> list[Result]:
    """Return the result of each plume of a record. No plume's canisters serve as another's background."""
    plumes = list(plumes)
    return [analyze(record, plume, method, others=plumes) for plume in plumes]


def analyze_rows(
    record: Record, plume: Plume, method: Method, analytes: Analytes, others: Sequence[Plume] = ()
) -> Result:
    """Analyse some analytes, which may be only a few for speed."""

    def refusal(reason: str, window: Window | None = None) -> Result:
        none = PortionArrays.none(analytes)
        phases = {name: Portion(none) for name in _STAGES}
        return Result(none, record=record, plume=plume, method=method, reason=reason, phases=phases, _window=window)

    if reason := reasons.against_window(record, plume):
        return refusal(reason)
    reference = analytes.index(method.reference)
    if reference is None:
        return refusal(f"The reference species {method.reference} is not measured here. Choose another.")
    window = open_window(record, plume, method, analytes, others)
    if reason := reasons.against_ratios(window):
        return refusal(reason, window)
    return _measure(window, split_phases(window), reference)


def _measure(window: Window, split: Split, reference: int) -> Result:
    analytes, method = window.analytes, window.method
    integrals = integrate(window, split.shares)
    slopes = _by_method(integrals, window, CO)
    # A duct's total is an integral, whatever the ERs are.
    for_factors = integrals if method.ef_method == "duct" else slopes
    for_mce = slopes if method.mce_from_slope else integrals
    reason = reasons.against_mce(window, integrals) or reasons.against_mce(window, for_mce)
    if reason and analytes.co2 is not None:
        for ratios in (integrals, slopes):
            ratios.value[:, analytes.co2] = np.nan
            ratios.status[ratios.status[:, analytes.co2] == Status.OK, analytes.co2] = Status.NOT_DETECTED
    shown = slopes if reference == CO else _by_method(integrate(window, split.shares, reference), window, reference)

    lines = mixing_lines(window)
    wander = measure_wander(window, lines.intercept)
    emissions = emission_factors(window, wander, split, for_factors, integrals, has_co2=not reason)
    er_errors = propagation.ratio_errors(analytes, wander, shown, reference)
    to_co_errors = er_errors if for_mce is shown else propagation.ratio_errors(analytes, wander, for_mce, CO)
    co2_ratio, mce_errors = np.full(len(split.shares), np.nan), Errors.none(len(split.shares))
    if analytes.co2 is not None and not reason:
        co2_ratio = for_mce.value[:, analytes.co2]
        mce_errors = propagation.mce_errors(wander, for_mce, to_co_errors, analytes.co2)
    carbon = window.carbon @ split.shares.T
    sound = _hold_smoke(window, carbon, integrals)
    mce = np.where(sound, equations.modified_combustion_efficiency(co2_ratio, 1.0), np.nan)
    estimate = Estimate(float(mce[WHOLE]), mce_errors.random[WHOLE], mce_errors.noise[WHOLE], emissions.carbon[WHOLE])
    flags = find_flags(window, integrals, split, estimate, emissions.duct)
    if window.backgrounds.smoke:
        shown.status[shown.status == Status.NOT_DETECTED] = Status.HIDDEN_BY_BACKGROUND
    detected = has_reference(window, integrals)
    marks = find_marks(analytes, lines.r_squared, for_factors.value[WHOLE])

    def numbers(index: int) -> PortionArrays:
        if not sound[index]:
            return replace(PortionArrays.none(analytes), integral=integrals.integral[index])
        # With no excess of the reference, as of CO in clean flaming, there are factors but no ratios.
        er_scale = analytes.er_scale if detected and shown.integral[index, reference] > 0 else np.nan
        return PortionArrays(
            analytes=analytes,
            status=shown.status[index],
            er=shown.value[index] * er_scale,
            er_errors=er_errors[index].times(er_scale),
            ef=emissions.ef[index],
            ef_errors=emissions.ef_errors[index],
            coverage=shown.coverage[index],
            integral=integrals.integral[index],
            co_ratio=for_factors.value[index],
            carbon=emissions.carbon[index],
            er_with_no_background=shown.with_no_background[index] * er_scale,
            ef_by={name: ef[index] for name, ef in emissions.side_by_side.items()},
            mce_errors=mce_errors[index],
            marks=marks,
            emitted=emissions.emitted[index],
            energy=(window.plume.energy or np.nan) if index == WHOLE else np.nan,
        )

    durations = split.shares @ window.seconds
    # A phase whose excess is negative, which only noise or a wrong background gives, holds none of the smoke.
    shares = divide(np.maximum(carbon, 0), np.maximum(carbon[1:], 0).sum())
    names = _STAGES if split.rule == "transition" else _PORTIONS
    if reason:
        phases = {name: Portion(PortionArrays.none(analytes)) for name in names}
    elif split.rule == "end-members":
        phases = _end_members(analytes, estimate.mce)
    else:
        phases = {
            name: Portion(numbers(index), float(durations[index]), float(mce[index]), float(shares[index]))
            for index, name in enumerate(names, start=1)
        }
    co2_by_integrals = np.nan if analytes.co2 is None else integrals.value[WHOLE, analytes.co2]
    return Result(
        numbers(WHOLE),
        float(durations[WHOLE]),
        estimate.mce,
        np.nan if reason else 1.0,
        record=window.record,
        plume=window.plume,
        method=method,
        reason=reason,
        ef_reason=emissions.reason,
        ce=float(equations.combustion_efficiency(co2_by_integrals, emissions.carbon_per_co)),
        interval="95 %" if wander.enough_air else "rough",
        phase_rule=split.rule,
        transition=None if reason else split.transition,
        phases=phases,
        flags=flags,
        _window=window,
        _duct=emissions.duct,
    )


def _end_members(analytes: Analytes, mce: float) -> dict[str, Portion]:
    """Well-mixed smoke has shares of the two pure kinds, but no samples of either, and so no ratios."""
    smoldering, none = float(equations.smoldering_share(mce)), PortionArrays.none(analytes)
    return {
        "flaming": Portion(none, mce=max(equations.FLAMING_MCE, mce), carbon_share=1 - smoldering),
        "smoldering": Portion(none, mce=min(equations.SMOLDERING_MCE, mce), carbon_share=smoldering),
        "undefined": Portion(none, duration=0.0, carbon_share=0.0),
    }


def _hold_smoke(window: Window, carbon: Floats, integrals: Ratios) -> Bools:
    """Return which portions get numbers. In a phase with next to no smoke, every ratio is noise."""
    gases = window.analytes.main_gases
    noise = integrals.noise[:, gases] * np.abs(integrals.reference_integral[:, gases])
    sound: Bools = carbon > np.linalg.norm(zero_for_nan(noise), axis=1)
    if window.method.rules != "0.1":
        sound &= carbon > _LEAST_PHASE_CARBON * carbon[WHOLE]
    sound[WHOLE], sound[UNDEFINED:] = True, False
    return sound


def _by_method(ratios: Ratios, window: Window, reference: int) -> Ratios:
    kind = window.method.ratio
    return ratios if kind == "integral" else by_regression(ratios, window, kind, reference)

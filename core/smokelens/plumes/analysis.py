"""(record, plume, method) → result. The page, the command line and notebooks all come through here."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from smokelens.arrays import Bools, Floats, divide
from smokelens.measurements.record import Record
from smokelens.plumes import obstacles, uncertainty
from smokelens.plumes.ef_methods import emission_factors
from smokelens.plumes.factors import modified_combustion_efficiency
from smokelens.plumes.flags import find_flags, has_reference, has_smoky_background
from smokelens.plumes.ledger import CO, Ledger, ledger_of
from smokelens.plumes.method import Method
from smokelens.plumes.phases import Split, split_phases
from smokelens.plumes.plume import Plume
from smokelens.plumes.ratios import WHOLE, Ratios, Status, by_regression, integrate
from smokelens.plumes.result import Numbers, Portion, Result
from smokelens.plumes.window import Window, open_window

_DEFAULT_METHOD = Method()
_UNDEFINED = 3  # the portion after the whole, flaming and smoldering


def analyze(record: Record, plume: Plume, method: Method = _DEFAULT_METHOD, *, others: Sequence[Plume] = ()) -> Result:
    """Return one plume's ERs, EFs, MCE, phases, uncertainties and flags.

    others: the record's other plumes, whose canisters must not serve as this one's background.
    """
    return analyze_rows(record, plume, method, ledger_of(record, method.instrument_rule), others)


def analyze_all(record: Record, plumes: Iterable[Plume], method: Method = _DEFAULT_METHOD) -> list[Result]:
    """Return the result of each plume of a record."""
    plumes = list(plumes)
    return [analyze(record, plume, method, others=plumes) for plume in plumes]


def analyze_rows(record: Record, plume: Plume, method: Method, ledger: Ledger, others: Sequence[Plume] = ()) -> Result:
    """Analyse the species of one ledger, which may be a short one for speed."""

    def refusal(reason: str, window: Window | None = None) -> Result:
        none = Numbers.none(ledger)
        phases = {name: Portion(none) for name in ("flaming", "smoldering")}
        return Result(none, record=record, plume=plume, method=method, reason=reason, phases=phases, _window=window)

    if reason := obstacles.against_window(record, plume):
        return refusal(reason)
    reference = ledger.index(method.reference)
    if reference is None:
        return refusal(f"The reference species {method.reference} is not measured here. Choose another.")
    window = open_window(record, plume, method, ledger, others)
    if reason := obstacles.against_ratios(window):
        return refusal(reason, window)
    return _measure(window, split_phases(window), reference)


def _measure(window: Window, split: Split, reference: int) -> Result:
    ledger, method = window.ledger, window.method
    integrals = integrate(window, split.shares)
    reason = obstacles.against_mce(window, integrals)
    co2 = ledger.co2 or CO
    if reason and ledger.co2 is not None:
        integrals.value[:, co2] = np.nan
        integrals.status[integrals.status[:, co2] == Status.OK, co2] = Status.NOT_DETECTED
    to_reference = integrals if reference == CO else integrate(window, split.shares, reference)
    shown = _by_method(to_reference, window, reference)
    to_co = shown if reference == CO else _by_method(integrals, window, CO)
    if method.ef_method == "duct":
        to_co = integrals  # a total is an integral, whatever the ERs are

    emissions = emission_factors(window, split, to_co, integrals, has_co2=not reason)
    er_errors = uncertainty.ratio_errors(shown.value, uncertainty.channel_errors(shown, ledger), reference)
    mce_errors = uncertainty.mce_errors(integrals.value, uncertainty.channel_errors(integrals, ledger), co2)
    carbon = window.carbon @ split.shares.T
    sound = _hold_smoke(carbon, integrals, co2)
    mce = np.where(sound & (not reason), modified_combustion_efficiency(integrals.value[:, co2], 1.0), np.nan)
    flags = find_flags(window, integrals, split, float(mce[WHOLE]), emissions.duct)
    if has_smoky_background(flags):
        # The scatter that these fell under is then the smoke's, not the instrument's.
        shown.status[shown.status == Status.NOT_DETECTED] = Status.HIDDEN_BY_BACKGROUND
    detected = has_reference(window, integrals)

    def numbers(index: int) -> Numbers:
        if not sound[index]:
            return replace(Numbers.none(ledger), integral=integrals.integral[index])
        # With no excess of the reference, as of CO in clean flaming, there are factors but no ratios.
        er_scale = ledger.er_scale if detected and shown.integral[index, reference] > 0 else np.nan
        return Numbers(
            ledger=ledger,
            status=shown.status[index],
            er=shown.value[index] * er_scale,
            er_errors=er_errors[:, index] * er_scale,
            ef=emissions.ef[index],
            ef_errors=emissions.ef_errors[:, index],
            coverage=shown.coverage[index],
            integral=integrals.integral[index],
            co_ratio=to_co.value[index],
            carbon=emissions.carbon[index],
            er_with_no_background=shown.with_no_background[index] * er_scale,
            ef_by={name: ef[index] for name, ef in emissions.side_by_side.items()},
            mce_errors=mce_errors[:, index] + 0 * mce[index],
        )

    durations = split.shares @ window.seconds
    shares = divide(carbon, np.nan if reason else carbon[WHOLE])
    portions = [Portion(numbers(i), float(durations[i]), float(mce[i]), float(shares[i])) for i in range(1, len(mce))]
    return Result(
        numbers(WHOLE),
        float(durations[WHOLE]),
        float(mce[WHOLE]),
        float(shares[WHOLE]),
        record=window.record,
        plume=window.plume,
        method=method,
        reason=reason,
        ef_reason=emissions.reason,
        ce=float(divide(integrals.value[WHOLE, co2], emissions.carbon_per_co)),
        transition=None if reason else split.transition,
        phases={
            name: Portion(Numbers.none(ledger)) if reason else one
            for name, one in zip(split.names, portions, strict=True)
        },
        flags=flags,
        _window=window,
        _duct=emissions.duct,
    )


def _hold_smoke(carbon: Floats, integrals: Ratios, co2: int) -> Bools:
    """Return which portions get numbers. In a phase with next to no smoke, every ratio is noise."""
    noise = integrals.error[:, [CO, co2]] * np.abs(integrals.reference_integral[:, [CO, co2]])
    sound: Bools = carbon > np.hypot(*np.nan_to_num(noise).T)
    sound[WHOLE], sound[_UNDEFINED:] = True, False
    return sound


def _by_method(ratios: Ratios, window: Window, reference: int) -> Ratios:
    kind = window.method.ratio
    return ratios if kind == "integral" else by_regression(ratios, window, kind, reference)

"""(record, plume, method) → result. The page, the command line and notebooks all come through here."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from smokelens.arrays import Floats, divide
from smokelens.measurements.record import Record
from smokelens.plumes import factors, obstacles, uncertainty
from smokelens.plumes.duct import by_duct
from smokelens.plumes.factors import Factors
from smokelens.plumes.flags import find_flags
from smokelens.plumes.ledger import CO, Ledger, ledger_of
from smokelens.plumes.method import Method
from smokelens.plumes.noise import Z95
from smokelens.plumes.phases import Split, split_phases
from smokelens.plumes.plume import Plume
from smokelens.plumes.ratios import WHOLE, Ratios, Status, by_regression, integrate
from smokelens.plumes.result import Numbers, Portion, Result
from smokelens.plumes.window import Window, open_window

_DEFAULT_METHOD = Method()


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
        return Result(Numbers.none(ledger), record=record, plume=plume, method=method, reason=reason, _window=window)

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
    to_co = _by_method(integrals, window, CO)
    shown = to_co if reference == CO else _by_method(integrate(window, split.shares, reference), window, reference)

    carbon = np.where(window.paired, (window.co + window.co2) * window.weights, 0.0) @ split.shares.T
    # In a phase with next to no smoke, every ratio is noise.
    noise = integrals.error[:, [CO, co2]] * np.abs(integrals.reference_integral[:, [CO, co2]])
    sound = carbon > np.hypot(*np.nan_to_num(noise).T)
    sound[WHOLE], sound[3:] = True, False
    mce = np.where(sound & (not reason), factors.modified_combustion_efficiency(integrals.value[:, co2], 1.0), np.nan)

    balance = factors.carbon_weights(ledger, to_co.value, method, total_carbon=False)
    measured_total = _total_carbon_weights(window, to_co)
    carbon_per_co = factors.carbon_sum(balance if measured_total is None else measured_total, to_co.value)[WHOLE]
    by_method = {"carbon-balance": factors.by_carbon(ledger, to_co.value, balance, method.fuel_carbon, co2)}
    if reason:
        by_method["carbon-balance"] = factors.no_factors(to_co.value, "The carbon balance needs CO2.")
    duct = None
    if method.ef_method == "duct" or "duct_flow" in window.record.roles:
        duct = by_duct(window, split, to_co, np.nan if reason else carbon_per_co)
        by_method["duct"] = duct.factors
    chosen = by_method.get(method.ef_method) or _other_factors(window, to_co, measured_total)

    errors = uncertainty.channel_errors(to_co, ledger)
    ef = chosen.per_ratio * to_co.value
    ef_errors = uncertainty.factor_errors(to_co.value, errors, chosen)
    if method.ef_method == "duct" and (flow := window.record.roles.get("duct_flow")):
        ef_errors[1] = np.hypot(ef_errors[1], Z95 * flow.accuracy * ef)
    er_errors = uncertainty.ratio_errors(shown.value, uncertainty.channel_errors(shown, ledger), reference)
    mce_errors = uncertainty.mce_errors(integrals.value, uncertainty.channel_errors(integrals, ledger), co2)
    in_sum = measured_total if method.ef_method == "total-carbon" and measured_total is not None else balance

    def numbers(index: int) -> Numbers:
        if not sound[index]:
            return replace(Numbers.none(ledger), integral=integrals.integral[index])
        # With no excess of the reference, as of CO in clean flaming, there are factors but no ratios.
        er_scale = ledger.er_scale if shown.integral[index, reference] > 0 else np.nan
        return Numbers(
            ledger=ledger,
            status=shown.status[index],
            er=shown.value[index] * er_scale,
            er_errors=er_errors[:, index] * er_scale,
            ef=ef[index],
            ef_errors=ef_errors[:, index],
            coverage=shown.coverage[index],
            integral=integrals.integral[index],
            co_ratio=to_co.value[index],
            carbon=in_sum[index] * to_co.value[index] * (np.nan if reason else 1),
            er_with_no_background=shown.with_no_background[index] * er_scale,
            ef_by={name: one.per_ratio[index] * to_co.value[index] for name, one in by_method.items()},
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
        ef_reason=chosen.reason,
        ce=np.nan if reason else float(divide(to_co.value[WHOLE, co2], carbon_per_co)),
        transition=None if reason else split.transition,
        phases={
            name: Portion(Numbers.none(ledger)) if reason else one
            for name, one in zip(split.names, portions, strict=True)
        },
        flags=find_flags(window, integrals, split, float(mce[WHOLE])),
        _window=window,
        _duct=duct,
    )


def _by_method(ratios: Ratios, window: Window, reference: int) -> Ratios:
    kind = window.method.ratio
    return ratios if kind == "integral" else by_regression(ratios, window, kind, reference)


def _total_carbon_weights(window: Window, ratios: Ratios) -> Floats | None:
    row = window.ledger.index("total carbon")
    if row is None or not ratios.value[WHOLE, row] > 0:
        return None
    return factors.carbon_weights(window.ledger, ratios.value, window.method, total_carbon=True)


def _other_factors(window: Window, ratios: Ratios, measured_total: Floats | None) -> Factors:
    ledger, method = window.ledger, window.method
    if method.ef_method == "co":
        if method.co_factor is None:
            return factors.no_factors(ratios.value, "This method needs the known EF of CO. Type it (--co-factor).")
        return factors.by_known_co(ledger, ratios.value, method.co_factor)
    row = ledger.index("total carbon")
    if measured_total is None or row is None:
        reason = "No total carbon is measured in this window. Assign its column, or use the carbon balance."
        return factors.no_factors(ratios.value, reason)
    return factors.by_carbon(ledger, ratios.value, measured_total, method.fuel_carbon, row)

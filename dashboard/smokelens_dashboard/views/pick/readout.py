"""The headline numbers of the plume on show, and its warnings."""

from collections.abc import Iterator

import numpy as np
from markupsafe import Markup

from smokelens import Record, Result
from smokelens.exports.digits import (
    fixed,
    mce_decimals,
    percent,
    significant,
    supported,
    whole_percentages,
    with_uncertainty,
)
from smokelens.live.present import SO_FAR, present_air
from smokelens.measurements.assumptions import unused_columns
from smokelens.plumes.air import unstated_rows
from smokelens.plumes.analytes import CO
from smokelens.plumes.notes import ROUGH
from smokelens.plumes.picking.evidence import quick_result
from smokelens.plumes.result import numbers_of
from smokelens.words import listing
from smokelens_dashboard.state import remedies
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.widgets.components import Action, Html
from smokelens_dashboard.widgets.markup import button, hint, join, tag

_MCE_HELP = "Modified combustion efficiency, ΔCO2 / (ΔCO2 + ΔCO): about 0.99 for flames, 0.80 for smoldering."
_EF_HELP = "Emission factor: grams emitted for each kilogram of dry fuel"
_USELESS_ERROR = 0.2
_DOUBTFUL_FACTOR = 0.25  # relative error, beyond which the headline is marked
_HEIGHT = {"height": "clamp(204px, 22vh, 250px)", "flex": "none"}
_SHARE_HELP = "Share of the carbon in CO2 and CO"
_RULE_HELP = {
    "transition": "Flaming until the transition, and smoldering after it",
    "threshold": "Each sample by its own MCE: portions of the smoke, not stages of the fire",
    "end-members": "The blend of pure flaming (MCE 0.99) and pure smoldering (0.80) that has this MCE",
}


def readout(session: Session) -> Html:
    def show_budget(species: str) -> None:
        session.param.update(species=species, panel="Budget")

    actions: dict[str, Action] = {
        "working": lambda _: session.param.update(panel="Working"),
        "budget": show_budget,
        "data": lambda _: session.param.update(page="Data"),
        "automatic": lambda _: remedies.use_automatic_background(session),
        "threshold": lambda _: remedies.split_by_threshold(session),
        "rules": lambda _: remedies.use_current_rules(session),
    }
    view = Html(session.scheduler, actions, sizing_mode="stretch_width", styles=_HEIGHT, css_classes=["live", "card"])
    of_record: dict[Record | None, tuple[Markup, Markup]] = {}

    def draw() -> None:
        if session.record not in of_record:  # these two stay the same all through a drag
            of_record.clear()
            of_record[session.record] = _present(session), join(_record_remarks(session.record))
        present, record_remarks = of_record[session.record]
        end = session.result and session.result.plume.end  # tells a benchmark which move these numbers answer
        view.write(tag("div", present, *_parts(session), record_remarks, css="readout", data_end=end))

    session.watch(draw, "result", "record", "problem")
    return view


def _parts(session: Session) -> Iterator[Markup]:
    result = session.result
    if result:
        yield _title(session, result)
    yield tag("div", _mce(result), _factor(result, "CO"), _factor(result, "CO2"), css="figures")
    if result is None:
        yield _why_no_plume(session)
        return
    if not result.reason:
        yield from (*_split(result), *_duct(result), *_optics(result), _basis(result))
    yield from _remarks(result)


def _present(session: Session) -> Markup:
    """What a crew needs at a glance: the newest readings, and whether they are in smoke."""
    if not session.live or session.record is None:
        return Markup()
    now = present_air(session.record, session.method)
    gases = f"Now: CO {significant(now.co)} ppm, CO2 {significant(now.co2, 4)} ppm"
    state = tag("span", "Clean air" if np.isfinite(now.co) else "No CO", css="muted")
    if now.smoke:
        so_far = quick_result(session.record, now.smoke)
        mce = fixed(so_far.mce, mce_decimals(so_far.mce_uncertainty, 3))
        known = np.isfinite(so_far.mce) and not so_far.mce_uncertainty > _USELESS_ERROR
        state = tag("b", f"In smoke, MCE so far {mce}" if known else "In smoke, too thin for an MCE", css="warning")
    return tag("div", tag("span", gases), state, css="phases", data_testid="now")


def _title(session: Session, result: Result) -> Markup:
    plume = result.plume
    name = tag("span", tag("b", plume.name), " ", result.record.clock.describe(plume.span), css="clip")
    state = None
    if not plume.accepted:
        state = tag("b", "Rejected", css="warning", title="It is left out of every mean")
    elif session.place.trial or plume != session.plume:
        state = tag("span", "So far" if plume.name == SO_FAR else "Not added yet", css="muted")
    return tag("div", name, state, css="phases", data_testid="plume-title")


def _mce(result: Result | None) -> Markup:
    mce, error = (result.mce, result.mce_uncertainty) if result else (np.nan, np.nan)
    decimals, rough = mce_decimals(error), bool(result and result.interval == "rough")
    spread = None
    if error > _USELESS_ERROR:
        spread = tag("small", f" ± over {_USELESS_ERROR}", css="warning", data_testid="mce-uncertainty")
    elif np.isfinite(error):
        text = f" ± {max(error, 10**-decimals):.{decimals}f}{' rough' if rough else ''}"
        spread = tag("small", text, data_testid="mce-uncertainty")
    number = tag("b", fixed(mce, decimals), data_testid="mce", data_exact=fixed(mce, 6))
    meaning = ROUGH if rough else "± is half the 95 % interval."
    return tag("span", "MCE ", number, spread, css="main", title=f"{_MCE_HELP} {meaning}")


def _factor(result: Result | None, species: str) -> Markup:
    row = numbers_of(result).analytes.index(species) if result else None
    value = error = np.nan
    if result and row is not None:
        value, error = numbers_of(result).ef[row], float(numbers_of(result).ef_errors[row].total)
    doubt = bool(error > _DOUBTFUL_FACTOR * abs(value)) and tag("small", " ⚠", css="warning")
    number = tag("b", supported(value, error), data_testid=f"ef-{species.lower()}", data_exact=fixed(value, 4))
    explanation = f"{_EF_HELP}. ± {significant(error, 2)}. Click for all that it may be wrong by."
    click = {"data_action": "budget", "data_value": species, "style": "cursor:pointer"} if np.isfinite(value) else {}
    return tag("span", f"EF {species} ", number, doubt, tag("small", " g/kg"), title=explanation, **click)


def _split(result: Result) -> Iterator[Markup]:
    phases, rule = result.phases, result.phase_rule or ""
    shares = dict(zip(phases, whole_percentages([one.carbon_share for one in phases.values()]), strict=True))
    bars = (tag("div", css=name, style=f"flex:{one.carbon_share:.4f}") for name, one in phases.items())
    yield tag("div", *bars, css="split")
    parts = []
    for name in ("flaming", "smoldering"):
        phase = phases[name]
        measured = rule != "end-members" and np.isfinite(phase.mce)
        detail = measured and tag("span", f" {phase.duration:.0f} s, MCE {fixed(phase.mce)}", css="muted")
        share = tag("b", shares[name], data_testid=f"{name}-share")
        parts.append(tag("span", tag("i", css=f"dot {name}"), share, f" {name}", detail, title=_SHARE_HELP, css="clip"))
    yield tag("div", *parts, css="phases")
    yield tag(
        "div",
        tag("span", _rule(result, shares.get("undefined", "")), title=_RULE_HELP[rule], css="clip"),
        tag("span", f"CE {fixed(result.ce, 2)}", title="Combustion efficiency: CO2's share of all carbon measured"),
        css="phases muted",
    )


def _rule(result: Result, too_faint: str) -> str:
    if result.phase_rule == "end-members":
        return "Mixed smoke, so its shares follow from its MCE"
    if result.phase_rule == "threshold":
        return "Split sample by sample" + ("" if too_faint == percent(0) else f"; {too_faint} is too faint to tell")
    if result.transition is None:
        return "No smoldering phase"
    clock = result.record.clock
    return f"Transition {clock.label(result.transition)}{' s' if clock.kind == 'elapsed' else ''}"


def _duct(result: Result) -> Iterator[Markup]:
    numbers = numbers_of(result)
    factors, co2 = numbers.ef_by.get("duct"), numbers.analytes.co2
    if factors is None or co2 is None or np.isnan(numbers.emitted[co2]):
        return
    if np.isnan(factors[co2]):  # with no fuel mass there is still a total
        masses = f"{significant(numbers.emitted[CO])} g of CO, {significant(numbers.emitted[co2])} g of CO2"
        emitted = tag("span", "Emitted: ", tag("b", masses))
        rate = f"CO {significant(numbers.emitted[CO] * 60 / result.duration)} g/min"
        yield tag("div", emitted, tag("span", rate), css="phases", data_testid="duct")
        return
    co, co2_factor = significant(factors[CO]), significant(factors[co2], 4)
    by_duct = tag("span", "By duct: EF CO ", tag("b", co), ", CO2 ", tag("b", co2_factor), " g/kg")
    recovered = tag("span", "carbon recovered ", tag("b", percent(result.carbon_recovered)))
    yield tag("div", by_duct, recovered, css="phases", data_testid="duct")


def _optics(result: Result) -> Iterator[Markup]:
    if properties := result.optics:
        text = " · ".join(f"{one.name} {with_uncertainty(one.value, one.uncertainty)}" for one in properties)
        explanation = f"SSA: single-scattering albedo. AAE: absorption Ångström exponent. {text}"
        yield tag("div", tag("span", text, css="clip", title=explanation), css="phases", data_testid="optics")


def _basis(result: Result) -> Markup:
    method = result.method
    mode = method.background_for(result.plume, result.record.kind)
    parts = [f"Background: {'automatic' if mode == 'auto' else mode}", f"EF by {method.ef_method}"]
    if method.ratio != "integral":
        parts.insert(0, f"{method.ratio.capitalize()} slopes")
    if method.ef_method in ("carbon-balance", "total-carbon"):
        parts.append(f"fuel {method.fuel_carbon * 100:.3g} % C")
    if unstated_rows(numbers_of(result).analytes).any():
        parts.append(f"{method.air} air")
    text = " · ".join(parts).replace("-", " ")
    link = button("Show the working", "working", css="link")
    return tag("div", tag("span", text, css="clip", title=text), link, css="phases muted")


def _remarks(result: Result) -> Iterator[Markup]:
    for reason in filter(None, (result.reason, result.ef_reason)):
        yield tag("p", reason, css="remark error", data_testid="reason")
    still_passing = result.plume.name == SO_FAR
    flags = [flag for flag in result.flags if not (still_passing and flag.code == "record_cuts_plume")]
    buttons = list(_remedies(result))
    for flag in flags:
        look = {"css": "remark warning", "data_flag": flag.code, "title": flag.detail}
        if len(flags) == 1 and not buttons:
            yield tag("p", tag("b", f"⚠ {flag.title}. "), flag.detail, **look)
        else:  # folded, so that all are in sight
            yield tag("details", tag("summary", tag("b", f"⚠ {flag.title}")), flag.detail, **look)
    yield from buttons


def _remedies(result: Result) -> Iterator[Markup]:
    if any(flag.code == "flames_after_transition" for flag in result.flags):
        yield button("Split by each sample's MCE", "threshold", css="remark", title="For this plume")
    if remedies.automatic_background_would_help(result):
        explanation = "For this plume: the nearest air in which it has ended"
        yield button("Use the automatic background", "automatic", css="remark", title=explanation)
    if result.method.rules == "0.1":
        explanation = (
            "This project keeps the numbers that release 0.1.0 gave, with backgrounds that follow the markers. "
            "The new rules find clean air themselves."
        )
        yield button("Saved with older rules: use the new ones", "rules", css="remark", title=explanation)


def _record_remarks(record: Record | None) -> Iterator[Markup]:
    """What was doubtful in the file, and what it holds that is not used."""
    if record is None:
        return
    to_data = button("Open the Data page", "data", css="link")
    doubts = [note.removeprefix("Warning: ") for note in record.notes if note.startswith("Warning")]
    if doubts:
        title = tag("summary", tag("b", f"⚠ Check the file{f' ({len(doubts)} points)' if doubts[1:] else ''}"))
        points = (tag("p", doubt) for doubt in doubts)
        yield tag("details", title, *points, to_data, css="remark warning", data_flag="data", title=" ".join(doubts))
    if unused := [channel.key for channel in unused_columns(record)]:
        names = tag("span", f"Not used: {listing(unused)}", css="clip", title=", ".join(unused))
        yield tag("div", names, button("Assign", "data", css="link"), css="phases muted", data_testid="unused")


def _why_no_plume(session: Session) -> Markup:
    record = session.record
    if fault := session.problem or (record and record.co is None and record.why_missing("CO")):
        return tag("p", fault, css="remark error")
    if record is None and not session.status:
        return hint("No data are open. Drop a file on the page, or choose Open.")
    if session.status:
        return hint("A plume's numbers appear here as soon as CO rises. Or drag across the CO trace.")
    return hint("Drag across the CO trace to pick a plume.")

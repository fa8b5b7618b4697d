"""The headline numbers of the plume on show, and its warnings."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from markupsafe import Markup

from smokelens import Result
from smokelens.exports.digits import fixed, percent, significant
from smokelens.plumes.result import lacks_clean_edge, numbers_of
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.widgets.components import Action, Html
from smokelens_dashboard.widgets.markup import button, hint, tag

_BLEND_HELP = "The end-member share: the blend of pure flaming (MCE 0.99) and smoldering (0.80) that has this MCE"
_MCE_HELP = (
    "Modified combustion efficiency, ΔCO2 / (ΔCO2 + ΔCO): about 0.99 for flames, 0.80 for smoldering. ± is 95 %."
)
_USELESS_ERROR = 0.2
_DOUBTFUL_FACTOR = 0.25  # relative error, beyond which the headline is marked
_EF_HELP = "Emission factor: grams emitted for each kilogram of dry fuel"
_HEIGHT = {"height": "clamp(172px, 18vh, 220px)", "flex": "none"}
_SPLIT_HELP = {
    "flaming": "Share of the carbon in CO2 and CO that came from flaming",
    "smoldering": "Share of the carbon in CO2 and CO that came from smoldering",
}


def readout(session: Session) -> Html:
    def remedy(**changes: Any) -> None:
        if len(session.project.entries) > 1:  # the other flights and burns may need none
            session.edit_entry(method=replace(session.chosen_method, **changes))
        else:
            session.edit_method(**changes)

    actions: dict[str, Action] = {
        "working": lambda _: session.param.update(panel="Working"),
        "cleanest": lambda _: remedy(background="cleanest"),
        "threshold": lambda _: remedy(phase_rule="threshold"),
    }
    view = Html(session.scheduler, actions, sizing_mode="stretch_width", styles=_HEIGHT, css_classes=["live", "card"])

    def draw() -> None:
        end = session.result and session.result.plume.end  # tells a benchmark which move these numbers answer
        view.write(tag("div", *_parts(session), css="readout", data_end=end))

    session.watch(draw, "result", "record", "problem")
    return view


def _parts(session: Session) -> Iterator[Markup]:
    result = session.result
    mce, error = (result.mce, result.mce_uncertainty) if result else (np.nan, np.nan)
    spread = tag("small", f" ± {max(error, 0.0001):.4f}") if np.isfinite(error) else None
    if error > _USELESS_ERROR:
        spread = tag("small", f" ± over {_USELESS_ERROR}", css="warning")
    main = tag("span", "MCE ", tag("b", fixed(mce, 4), data_testid="mce"), spread, css="main", title=_MCE_HELP)
    if session.live and result:  # the numbers pass from plume to plume with no click
        yield tag("p", tag("b", result.plume.name), " ", result.record.clock.describe(result.plume.span), css="clip")
    yield tag("div", main, _factor(result, "CO"), _factor(result, "CO2"), css="figures")
    if result is None:
        yield _why_no_plume(session)
        return
    if not result.reason:
        yield from (*_split(result), _basis(result))
    yield from _remarks(result)


def _remarks(result: Result) -> Iterator[Markup]:
    for reason in filter(None, (result.reason, result.ef_reason)):
        yield tag("p", reason, css="remark error", data_testid="reason")
    doubts = [note.removeprefix("Warning: ") for note in result.record.notes if note.startswith("Warning")]
    warnings = [("data", "See the Data page", doubt) for doubt in doubts]
    warnings += [(flag.code, flag.title, flag.detail) for flag in result.flags]
    remedies = list(_remedies(result))
    for code, title, detail in warnings:
        look = {"css": "remark warning", "data_flag": code, "title": detail}
        if len(warnings) == 1 and not remedies:
            yield tag("p", tag("b", f"⚠ {title}. "), detail, **look)
        else:  # folded, so that all are in sight
            yield tag("details", tag("summary", tag("b", f"⚠ {title}")), detail, **look)
    yield from remedies


def _remedies(result: Result) -> Iterator[Markup]:
    codes = {flag.code for flag in result.flags}
    if "flames_after_transition" in codes and result.plume.transition is None:
        yield button("Split by each sample's MCE", "threshold", css="remark", title="Sets the phase rule to threshold")
    if lacks_clean_edge(result) and result.plume.background_mode is None:
        explanation = "Sets the background mode to cleanest: the lowest tenth of CO within 20 min"
        yield button("Use the cleanest air nearby", "cleanest", css="remark", title=explanation)


def _why_no_plume(session: Session) -> Markup:
    record = session.record
    if fault := session.problem or (record and record.co is None and record.why_missing("CO")):
        return tag("p", fault, css="remark error")
    if record is None and not session.status:
        return hint("No data are open. Drop a file on the page, or choose Open.")
    if session.status:
        return hint("A plume appears here once the clean air after it is measured. Or drag across the CO trace.")
    return hint("Drag across the CO trace to pick a plume.")


def _factor(result: Result | None, species: str) -> Markup:
    row = numbers_of(result).ledger.index(species) if result else None
    value = error = np.nan
    if result and row is not None:
        value, error = numbers_of(result).ef[row], np.hypot(*numbers_of(result).ef_errors[:, row])
    doubt = bool(error > _DOUBTFUL_FACTOR * abs(value)) and tag("small", " ⚠", css="warning")
    number = tag("b", significant(value, 4), data_testid=f"ef-{species.lower()}")
    return tag(
        "span",
        f"EF {species} ",
        number,
        doubt,
        tag("small", " g/kg"),
        title=f"{_EF_HELP}. ± {significant(error, 2)} (95 %)",
    )


def _split(result: Result) -> Iterator[Markup]:
    phases = result.phases
    bars = (tag("div", css=name, style=f"flex:{max(one.carbon_share, 0):.4f}") for name, one in phases.items())
    yield tag("div", *bars, css="split")
    yield tag(
        "div",
        *(
            tag(
                "span",
                tag("i", css=f"dot {name}"),
                tag("b", percent(one.carbon_share), data_testid=f"{name}-share"),
                f" {name}",
                tag("span", f" {one.duration:.0f} s, MCE {fixed(one.mce)}", css="muted"),
                title=_SPLIT_HELP[name],
                css="clip",
            )
            for name, one in phases.items()
            if name != "undefined"
        ),
        css="phases",
    )
    clock = result.record.clock
    if "undefined" in phases:
        faint = phases["undefined"].carbon_share
        rule = f"{percent(faint)} is too faint to tell" if abs(faint) >= 0.005 else "Shares of smoke, not fire stages"
    else:
        rule = "No smoldering phase" if result.transition is None else f"Transition {clock.label(result.transition)}"
        rule += " s" if result.transition is not None and clock.kind == "elapsed" else ""
    mixed = f"MCE alone implies {percent(result.smoldering_share)} smoldering"
    yield tag(
        "div",
        tag("span", rule),
        tag("span", mixed, title=_BLEND_HELP),
        tag("span", f"CE {fixed(result.ce, 2)}", title="Combustion efficiency: CO2's share of all carbon measured"),
        css="phases muted",
    )


def _basis(result: Result) -> Markup:
    method = result.method
    parts = [f"Background: {method.background_for(result.plume, result.record.kind)}", f"EF by {method.ef_method}"]
    if method.ef_method in ("carbon-balance", "total-carbon"):
        parts.append(f"fuel {method.fuel_carbon * 100:.3g} % C")
    if "mass_concentration" in numbers_of(result).ledger.quantities:
        parts.append(f"{method.air} air")
    text = tag("span", " · ".join(parts).replace("-", " "), css="clip")
    return tag("div", text, button("Show the working", "working", css="link"), css="phases muted")

"""What the table says of each column: doubts about its unit, and whether it is the one used."""

from collections.abc import Callable
from dataclasses import dataclass

from markupsafe import Markup

from smokelens import Record
from smokelens.measurements.assumptions import unit_warnings, unused_columns
from smokelens.measurements.channel import Channel
from smokelens.measurements.formulas import parse_formula
from smokelens.measurements.mapping import IGNORE, ROLES, ColumnSetting
from smokelens.measurements.selection import Decision, InstrumentRule
from smokelens.measurements.species import Species
from smokelens.plumes.rivals import column_decisions
from smokelens_dashboard.views.data.sparklines import glance
from smokelens_dashboard.widgets.forms import number_text
from smokelens_dashboard.widgets.markup import button, cells, choice, field, join, tag

ROLE_TEXTS = {role: role.replace("_", " ") for role in ROLES} | {IGNORE: "ignore"}
HEADS = {
    "Column": "Its name in the file. Click it for a larger trace, calibration and masks",
    "Trace": "All its rows, from the lowest to the highest value",
    "Highest": "The highest value, in the column's unit",
    "Species": "A name, an ion or an m/z. Clear it to take back your own entry, or else to ignore the column",
    "Formula": "Typing a formula sets the species",
    "Unit": "≈ inferred from the size of the values; ⚠ missing, unsuitable or implausible",
    "Role": "What a column that is not a species is used for",
    "Instrument": "The columns of one instrument share a lag, a time zone and zeros",
    "± %": "Accuracy: the relative standard uncertainty, which goes into every error bar",
    "Valid": "The count of rows with a value",
    "Used": "Of rival columns, the one that counts. Rest the pointer on it for the rule that decided",
}


@dataclass(frozen=True)
class ColumnRow:
    channel: Channel
    setting: ColumnSetting
    doubt: str  # about its unit
    decision: Decision | None  # none where it cannot be used
    unused: bool  # though it looks like a measurement

    @property
    def inferred(self) -> bool:
        return self.channel.unit_origin == "inferred"

    @property
    def contested(self) -> bool:
        return bool(self.decision and self.decision.rule)

    def lacks_unit(self, phase: str) -> bool:
        species = self.channel.species
        return bool(species and species.phase == phase and self.channel.unit is None)

    def matches(self, search: str) -> bool:
        """Whether it has every word in its name, species, formula, role, unit or instrument."""
        one = self.channel
        species = (one.species.name, one.species.formula) if one.species else ()
        text = " ".join((one.key, *species, one.role or "", unit_text(one), one.instrument)).casefold()
        return all(word in text for word in search.casefold().split())


FILTERS: dict[str, Callable[[ColumnRow], bool]] = {
    "All columns": lambda _: True,
    "Needs attention": lambda row: bool(row.doubt) or row.inferred or row.unused,
    "Measured but not used": lambda row: row.unused,
    "Gases with no unit": lambda row: row.lacks_unit("gas"),
    "Particles with no unit": lambda row: row.lacks_unit("particle"),
    "Species": lambda row: row.channel.species is not None,
    "Roles": lambda row: row.channel.role is not None,
    "Rivals": lambda row: row.contested,
    "Not recognised": lambda row: not (row.channel.species or row.channel.role),
}


def column_rows(record: Record, rule: InstrumentRule) -> list[ColumnRow]:
    warnings = unit_warnings(record)
    decisions = column_decisions(record, rule)
    doubts = {one: warnings.get(one.key) or _problem(one) for one in record.channels}
    unused = set(unused_columns(record))
    return [
        ColumnRow(one, record.mapping.column(one.key), doubts[one], decisions.get(one), one in unused)
        for one in record.own_channels
    ]


def unit_text(channel: Channel) -> str:
    return channel.unit.symbol if channel.unit else channel.unit_text


def row_markup(row: ColumnRow, selected: bool, opened: bool) -> Markup:
    one, key, seen = row.channel, row.channel.key, glance(row.channel)

    def box(label: str, text: str, **attributes: object) -> Markup:
        return field(f"{label} of {key}", label.lower(), text, key, title=text or None, **attributes)

    tick = tag(
        "input",
        type="checkbox",
        checked=selected,
        aria_label=f"Select {key}",
        data_action="tick",
        data_value=key,
        data_modifiers=True,
    )
    role = IGNORE if row.setting.meaning == IGNORE else one.role or ""
    contents = (
        tick,
        button(key, "open", key, css="link clip", title=f"{key} in {one.source}"),
        tag("span", seen.trace, title=f"{seen.low} to {seen.high}", data_action="open", data_value=key),
        seen.high,
        box("Species", one.species.name if one.species else "", list="species"),
        box("Formula", _formula(one.species) if one.species else ""),
        _unit_markup(row),
        choice(f"Role of {key}", "role", {"": ""} | ROLE_TEXTS, role, key),
        box("Instrument", one.instrument),
        box("Accuracy", number_text(one.accuracy * 100 or None)),
        one.valid,
        _use_markup(row),
    )
    return cells(contents, css="opened" if opened else None, data_testid="column")


def _formula(species: Species) -> str:
    """As chemists write it where the name does: SO2, not O2S."""
    return species.name if parse_formula(species.name) == species.atoms else species.formula


def _problem(channel: Channel) -> str:
    if not ((channel.species or channel.role) and channel.problem and channel.valid):
        return ""
    counts = channel.unit and channel.unit.quantity == "counts"
    remedy = " Click its name and give a sensitivity." if counts else ""
    return f"It {channel.problem}, so it is not used.{remedy}"


def _unit_markup(row: ColumnRow) -> Markup:
    key = row.channel.key
    remark = row.doubt or (_how_inferred(row.channel) if row.inferred else "")
    box = field(f"Unit of {key}", "unit", unit_text(row.channel), key, list="units")
    mark = remark and tag("span", "⚠" if row.doubt else "≈", css="warning", role="img", aria_label=remark)
    return tag("span", box, mark, css="unit doubted" if remark else "unit", title=remark or None)


def _how_inferred(channel: Channel) -> str:
    return f"{channel.remark or 'Inferred from the size of the values'}; the file states none."


def _use_markup(row: ColumnRow) -> Markup | str:
    key, decision = row.channel.key, row.decision
    if decision is None:
        return ""
    if not decision.rule:
        return "yes"
    why = f"{decision.use.capitalize()}. Decided by: {decision.rule}."
    if row.channel.preferred:
        return join(["chosen", button("✕", "release", key, css="quiet", aria_label=f"Let the rule decide on {key}")])
    if decision.use == "counted":
        return tag("span", "yes, by rule", css="ruled", title=why)
    verdict = tag("span", "no" if decision.use == "dropped" else "isomer", css="ruled muted", title=why)
    return join([verdict, " ", button("use", "prefer", key, aria_label=f"Use {key}", title=why, css="small")])

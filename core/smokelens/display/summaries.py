"""Records, plumes, methods and results as HTML and as text. Names and notes from files stay text."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields

from markupsafe import Markup

from smokelens.exports.digits import NO_VALUE, mce_with_uncertainty, percent, with_uncertainty
from smokelens.exports.tidy_tables import METHOD_UNITS
from smokelens.measurements.clock import Clock
from smokelens.measurements.record import Record
from smokelens.plumes.method import Method
from smokelens.plumes.plume import Plume
from smokelens.plumes.result import Result, has_ratios

_SPECIES_SHOWN = 12
_YEAR_1973 = 1e8  # s; a later time is a date, since no record counts its own seconds that far
_LEFT = Markup('style="text-align: left"')


def record_html(record: Record) -> str:
    clock, columns = record.clock, record.columns()
    species = columns["species"].dropna().unique()
    facts = {
        "Kind": record.kind + (", synthetic data" if record.synthetic else ""),
        "Time": _span_text(clock, clock.first, clock.last),
        "Files": ", ".join(table.name for table in record.tables),
        "Species": f"{len(species)}, in {len(columns)} columns",
    }
    for name, channel in (("CO", record.co), ("CO2", record.co2)):
        usable = channel and channel.unit and f"{channel.key}, in {channel.unit.symbol} ({channel.unit_origin})"
        facts[name] = usable or record.why_missing(name)
    shown = columns[["column", "species", "role", "unit_used", "instrument", "valid"]].fillna("")
    heads = ["Column", "Species", "Role", "Unit", "Instrument", "Values"]
    listed = _folded("Columns", _table(shown.itertuples(index=False), heads))
    return _card(f"Record: {record.name}", _table(facts.items()), _list(record.notes), listed)


def plume_text(plume: Plume) -> str:
    marks = [mark for mark in (plume.label, "" if plume.accepted else "rejected") if mark]
    return f"<Plume “{plume.name}”: {'; '.join([_span_text(_clock_of(plume), *plume.span), *marks])}>"


def plume_html(plume: Plume) -> str:
    clock = _clock_of(plume)
    facts = {
        "Window": _span_text(clock, *plume.span),
        "Label": plume.label,
        "Background spans": ", ".join(map(clock.describe, plume.backgrounds)),
        "Background mode": plume.background_mode,
        "Fixed backgrounds": ", ".join(f"{name} {level}" for name, level in plume.fixed.items()),
        "Transition": None if plume.transition is None else _time_text(clock, plume.transition),
        "Phase rule": plume.phase_rule,
        "Fuel burned": None if plume.fuel_burned is None else f"{plume.fuel_burned:g} kg",
        "Energy": None if plume.energy is None else f"{plume.energy:g} MJ",
        "Age": None if plume.age is None else f"{plume.age:g} min",
        "Note": plume.note,
    }
    title = f"Plume: {plume.name}{'' if plume.accepted else ' (rejected)'}"
    return _card(title, _table((name, text) for name, text in facts.items() if text))


def method_html(method: Method) -> str:
    rows = []
    for field in fields(method):
        value = getattr(method, field.name)
        text = ", ".join(value) if isinstance(value, tuple) else str(value)
        unit = "" if value is None else METHOD_UNITS.get(field.name, "")
        rows.append((field.name, text if value == field.default else Markup("<b>{}</b>").format(text), unit))
    remark = Markup("<p>Bold differs from the default. <code>help(smokelens.Method)</code> explains each.</p>")
    return _card("Method", _table(rows, ["Setting", "Value", "Unit"]), remark)


def result_html(result: Result) -> str:
    marks = [*(["synthetic data"] if result.record.synthetic else []), *([] if result.plume.accepted else ["rejected"])]
    title = " · ".join([result.plume.name, result.record.name, *marks])
    problems = [result.reason, result.ef_reason, *(flag.message for flag in result.flags)]
    parts = [_table(_result_facts(result)), _list(f"⚠ {text}" for text in dict.fromkeys(problems) if text)]
    if has_ratios(result):
        heads = ["Species", f"ER to {result.method.reference}", "", "EF", "", "Remark"]
        species = list(_species_rows(result))
        parts.append(_table(species[:_SPECIES_SHOWN], heads))
        if rest := species[_SPECIES_SHOWN:]:
            parts.append(_folded(f"{len(rest)} more species", _table(rest, heads)))
        parts.append(_folded("What went into the numbers", _list(result.notes)))
    return _card(title, *parts)


def _result_facts(result: Result) -> Iterator[tuple[str, str]]:
    clock = result.record.clock
    yield "Window", _span_text(clock, *result.plume.span)
    yield "MCE", mce_with_uncertainty(result.mce, result.mce_uncertainty)
    if result.transition is not None:
        yield "Transition", _time_text(clock, result.transition)
    for name, phase in result.phases.items():
        if result.phase_rule == "end-members":
            yield name.capitalize(), f"{percent(phase.carbon_share)} of the carbon, as the MCE implies"
        elif math.isfinite(phase.mce):
            mce = mce_with_uncertainty(phase.mce, phase.mce_uncertainty)
            yield name.capitalize(), f"MCE {mce}, {percent(phase.carbon_share)} of the carbon"
    for one in result.optics:
        yield one.name, with_uncertainty(one.value, one.uncertainty)
    if result.interval:
        rough = result.interval == "rough"
        yield "±", "rough, since the record has too little smoke-free air" if rough else "half the 95 % interval"


def _species_rows(result: Result) -> Iterator[list[str]]:
    for label, row in result.table().to_dict("index").items():
        cells = [str(label)]
        for quantity in ("er", "ef"):
            text = with_uncertainty(row[quantity], row[f"{quantity}_uncertainty"])
            cells += [text, "" if text == NO_VALUE else row[f"{quantity}_unit"]]
        remarks = (row["status"], row["mark"], row["use"])
        yield [*cells, "; ".join(remark for remark in remarks if remark and remark != "counted")]


def _clock_of(plume: Plume) -> Clock:
    """A plume does not know its record, so a time with no date stays in seconds."""
    return Clock("dated" if _YEAR_1973 < plume.start < plume.end < 100 * _YEAR_1973 else "elapsed", *plume.span)


def _time_text(clock: Clock, time: float) -> str:
    return clock.label(time) + (" s" if clock.kind == "elapsed" else "")


def _span_text(clock: Clock, start: float, end: float) -> str:
    span = clock.describe((start, end))
    date = str(clock.stamp(start))[:10] if clock.kind == "dated" else ""
    length = f"{end - start:.4g} s" if end - start < 600 else f"{(end - start) / 60:.0f} min"
    return f"{span if span.startswith(date) else f'{date} {span}'} ({length})"


def _card(title: str, *parts: Markup) -> str:
    """The classes keep Jupyter from reading a name with dollar signs as mathematics."""
    card = Markup('<div class="tex2jax_ignore mathjax_ignore"><p><b>{}</b></p>{}</div>')
    return str(card.format(title, Markup().join(parts)))


def _table(rows: Iterable[Iterable[object]], heads: Sequence[str] = ()) -> Markup:
    def line(tag: str, cells: Iterable[object]) -> Markup:
        cell = Markup("<{0} {1}>{2}</{0}>")
        return Markup("<tr>{}</tr>").format(Markup().join(cell.format(tag, _LEFT, one) for one in cells))

    head = Markup("<thead>{}</thead>").format(line("th", heads)) if heads else ""
    body = Markup().join(line("td", row) for row in rows)
    return Markup('<table style="margin-left: 0">{}<tbody>{}</tbody></table>').format(head, body)


def _list(items: Iterable[str]) -> Markup:
    lines = Markup().join(Markup("<li>{}</li>").format(item) for item in items)
    return Markup("<ul>{}</ul>").format(lines) if lines else lines


def _folded(title: str, content: Markup) -> Markup:
    return Markup("<details><summary>{}</summary>{}</details>").format(title, content)

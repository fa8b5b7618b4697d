"""The labelled fields of a form, as markup for an `Html`. Each sends its action its `key` and the text entered.

A view draws its form from the session, so an entry that is refused gives way to the old value.
"""

import math
import re
from collections.abc import Mapping

from markupsafe import Markup

from smokelens import SmokeLensError
from smokelens_dashboard.widgets.markup import choice, field, tag


def fields(*boxes: object, css: str = "") -> Markup:
    """Return fields in a grid. One that is False or None is left out."""
    return tag("div", *boxes, css=f"fields {css}".strip())


def text_box(label: str, action: str, text: str, help: str = "", key: str = "", **attributes: object) -> Markup:
    return labeled(label, field(label, action, text, key, **attributes), help)


def number_box(
    label: str, action: str, number: float | None, help: str = "", key: str = "", **attributes: object
) -> Markup:
    """Its action reads the text with `parse_number`."""
    return text_box(label, action, number_text(number), help, key, **attributes)


def list_box(
    label: str, action: str, options: Mapping[str, str], chosen: str = "", help: str = "", key: str = ""
) -> Markup:
    """`options` maps each value to its text."""
    return labeled(label, choice(label, action, options, chosen, key, help), help)


def labeled(label: str, control: Markup, help: str = "", css: str | None = None) -> Markup:
    return tag("label", tag("span", label), control, title=help or None, css=css)


def parse_number(text: str, label: str) -> float | None:
    """Return a typed number, or None for no text."""
    if re.fullmatch(r"[-+−]?[1-9]\d{0,2},\d{3}", text.strip()):
        remedy = f"Type {text.replace(',', '')} or {text.replace(',', '.')}."
        raise SmokeLensError(f"{label}: the comma in “{text}” could mark thousands or decimals.", remedy)
    try:
        number = float(text.replace(",", ".").replace("−", "-")) if text.strip() else None
    except ValueError:
        number = math.nan
    if number is not None and not math.isfinite(number):
        raise SmokeLensError(f"{label}: “{text}” is not a number.", "Type a number.")
    return number


def number_text(number: float | None) -> str:
    return "" if number is None else f"{number:.10g}"

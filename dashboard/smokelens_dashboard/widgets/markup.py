"""HTML that is safe by construction: every text is escaped unless it came from here."""

from collections.abc import Iterable, Mapping

import numpy as np
from markupsafe import Markup, escape

_VOID = ("input", "br")


def tag(name: str, /, *children: object, **attributes: object) -> Markup:
    """Return an element. `css` is its class, an underscore in a name is a hyphen, and False leaves one out."""
    written = "".join(
        f' {"class" if key == "css" else key.replace("_", "-")}="{escape("" if value is True else value)}"'
        for key, value in attributes.items()
        if _is_shown(value)
    )
    return Markup(f"<{name}{written}>" + ("" if name in _VOID else f"{join(children)}</{name}>"))


def join(parts: Iterable[object]) -> Markup:
    return Markup("").join(escape(part) for part in parts if _is_shown(part))


def _is_shown(part: object) -> bool:
    """A test on a result's numbers gives NumPy's False, which is not Python's."""
    return part is not None and part is not False and part is not np.False_


def button(label: object, action: str, value: object = "", **attributes: object) -> Markup:
    return tag("button", label, type="button", data_action=action, data_value=value, **attributes)


def field(label: str, action: str, text: str, value: object = "", **attributes: object) -> Markup:
    """Return a text box that acts when it is left or Enter is pressed."""
    return tag("input", aria_label=label, data_action=action, data_value=value, value=text, **attributes)


def choice(
    label: str, action: str, options: Mapping[str, str], chosen: str = "", value: object = "", help: str = ""
) -> Markup:
    """Return a drop-down list. `options` maps each value to its text."""
    items = (tag("option", text, value=key, selected=key == chosen) for key, text in options.items())
    return tag("select", *items, aria_label=label, title=help or label, data_action=action, data_value=value)


def table(heads: Iterable[object], rows: Iterable[Markup], **attributes: object) -> Markup:
    """Return a table, which has a button that copies it as cells."""
    help = "Copy as cells, to paste into a spreadsheet"
    copy = tag("button", type="button", css="copy", title=help, aria_label="Copy the table")
    return tag("table", tag("caption", copy), tag("thead", cells(heads, "th")), tag("tbody", *rows), **attributes)


def as_text(text: object) -> Markup:
    """Return a cell's content that is copied as text even where it looks like a number, as a name may."""
    return tag("span", text, data_text=True)


def cells(contents: Iterable[object], kind: str = "td", **attributes: object) -> Markup:
    """Return a table's row."""
    return tag("tr", *(tag(kind, content) for content in contents), **attributes)


def folded(title: str, *content: object, open: bool = False) -> Markup:
    return tag("details", tag("summary", title), *content, open=open)


def hint(*children: object) -> Markup:
    return tag("p", *children, css="hint")

"""Panel widgets that show a value of the session and edit it. A refused edit puts the old value back."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
import param
from bokeh.models import Tooltip

from smokelens import SmokeLensError
from smokelens_dashboard.state.scheduling import Task
from smokelens_dashboard.state.session import Session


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


def action_button(session: Session, label: str, task: Task, primary: bool = False, **params: Any) -> pn.widgets.Button:
    button = pn.widgets.Button(label=label, color="primary" if primary else "default", **{"margin": 4} | params)
    button.on_click(lambda _: session.scheduler.soon(task))
    return button


def _tip_below(help: str) -> Tooltip | None:
    """Given text, Panel puts a widget's help to its right, where it can run off the screen."""
    style = ":host { white-space: normal; max-width: 170px; }"
    return Tooltip(content=help, position="bottom", stylesheets=[style]) if help else None


class _TextInput(pn.widgets.TextInput):
    description: Any = param.Parameter(None)


class _Select(pn.widgets.Select):
    description: Any = param.Parameter(None)


class Form:
    """Call `refresh` when the session may have changed."""

    def __init__(self, session: Session, width: int | None = None) -> None:
        self._session = session
        self._size: dict[str, Any] = {"width": width} if width else {"sizing_mode": "stretch_width", "min_width": 60}
        self._readers: list[tuple[Any, Callable[[], dict[str, Any]]]] = []
        self._refreshing = False

    def refresh(self) -> None:
        self._refreshing = True
        try:
            for widget, read in self._readers:
                widget.param.update(**read())
        finally:
            self._refreshing = False

    def text(
        self, label: str, read: Callable[[], str], write: Callable[[str], object], help: str = "", placeholder: str = ""
    ) -> pn.widgets.TextInput:
        widget = _TextInput(placeholder=placeholder, **self._looks(label, help))
        self._bind(widget, lambda: {"value": read()}, write)
        return widget

    def number(
        self,
        label: str,
        read: Callable[[], float | None],
        write: Callable[[float | None], object],
        help: str = "",
        placeholder: str = "",
    ) -> pn.widgets.TextInput:
        return self.text(
            label, lambda: number_text(read()), lambda text: write(parse_number(text, label)), help, placeholder
        )

    def choice(
        self,
        label: str,
        options: Mapping[str, Any] | Callable[[], Mapping[str, Any]],
        read: Callable[[], Any],
        write: Callable[[Any], object],
        help: str = "",
    ) -> pn.widgets.Select:
        """`options` maps each text to its value."""

        def offered() -> Mapping[str, Any]:
            return options() if callable(options) else options

        def state() -> dict[str, Any]:
            # The widget holds the texts, since it cannot show a value of None.
            choices, value = offered(), read()
            matching = (text for text, one in choices.items() if one == value)
            return {"options": list(choices), "value": next(matching, next(iter(choices), None))}

        widget = _Select(**self._looks(label, help))  # type: ignore[no-untyped-call]
        self._bind(widget, state, lambda text: write(offered().get(text)))
        return widget

    def _looks(self, label: str, help: str) -> dict[str, Any]:
        return {"label": label, "description": _tip_below(help), "margin": (3, 6), **self._size}

    def _bind(self, widget: Any, read: Callable[[], dict[str, Any]], write: Callable[[Any], object]) -> None:
        def apply(value: Any) -> None:
            try:
                write(value)
            except SmokeLensError:
                self.refresh()
                raise

        def changed(event: Any) -> None:
            if not self._refreshing:
                self._session.scheduler.soon(lambda: apply(event.new))

        widget.param.update(**read())
        widget.param.watch(changed, "value")
        self._readers.append((widget, read))

"""All that SmokeLens uses of Panel's and Bokeh's Python beyond their public interfaces."""

import pkgutil
import re
from contextlib import AbstractContextManager
from importlib.metadata import version
from typing import Any

from bokeh.document import Document
from panel.custom import JSComponent
from panel.io import state
from tornado.httpserver import HTTPServer

from smokelens import SmokeLensError

LOWEST_VERSIONS = {"panel": "1.9.6", "bokeh": "3.9"}
_SEND_MESSAGE = "panel.custom:ReactiveESM._send_msg"
_SET_DOCUMENT = "panel.io.state:set_curdoc"
_WRITE_EVENTS = "panel.io.document:schedule_write_events"
_FREEZE_MODELS = "bokeh.document.models:DocumentModelManager.freeze"
_ROUTES = "bokeh.server.urls:per_app_patterns"
PRIVATE_PARTS = (_SEND_MESSAGE, _SET_DOCUMENT, _WRITE_EVENTS, _FREEZE_MODELS, _ROUTES)


def _missing(name: str) -> SmokeLensError:
    cause = f"Panel {version('panel')} with Bokeh {version('bokeh')} lacks {name}, which the page needs."
    known_to_work = " ".join(f"{package}=={lowest}" for package, lowest in LOWEST_VERSIONS.items())
    return SmokeLensError(cause, f"Upgrade SmokeLens, or run: pip install {known_to_work}")


def _part(name: str) -> Any:
    try:
        return pkgutil.resolve_name(name)
    except (ImportError, AttributeError):
        raise _missing(name) from None


def _numbers(release: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", release)]


def require_usable_libraries() -> None:
    """Fail at the start, and not with a blank page or in the middle of someone's work."""
    for package, lowest in LOWEST_VERSIONS.items():
        if _numbers(version(package)) < _numbers(lowest):  # installing something else can downgrade them
            cause = f"The page needs {package} {lowest} or later, and {version(package)} is installed."
            raise SmokeLensError(cause, f"Run: pip install --upgrade {package}")
    for name in PRIVATE_PARTS:
        _part(name)


def send_message(component: Any, message: Any) -> None:
    """Send a message to a component's JavaScript, which gets it as "msg:custom"."""
    _part(_SEND_MESSAGE)(component, message)


def current_document(document: Document) -> AbstractContextManager[None]:
    """Within this, Panel takes `document` for the page in hand."""
    context: AbstractContextManager[None] = _part(_SET_DOCUMENT)(document)
    return context


def frozen_models(document: Document) -> AbstractContextManager[None]:
    """Within this, Bokeh does not walk the page at each change. Panel's `hold` offers it only as an experiment."""
    context: AbstractContextManager[None] = _part(_FREEZE_MODELS)(document.models)
    return context


def send_waiting_messages(document: Document) -> None:
    _part(_WRITE_EVENTS)(document, [], [])


def http_server(server: Any) -> HTTPServer:
    """Return the Tornado server inside one of Bokeh's."""
    inner = getattr(server, "_http", None)
    if not isinstance(inner, HTTPServer):
        raise _missing("bokeh.server.server:Server._http")
    return inner


def send_without_delay() -> None:
    """Turn off Nagle's algorithm on the websocket, where it holds the parts of a reply back by up to 40 ms."""
    routes = _part(_ROUTES)
    for index, (route, handler, *rest) in enumerate(routes):
        if route == "/ws" and handler.__module__ != __name__:

            class PromptHandler(handler):  # type: ignore[valid-type, misc]
                def open(self, *arguments: Any, **named: Any) -> Any:
                    self.set_nodelay(True)
                    return super().open(*arguments, **named)

            routes[index] = (route, PromptHandler, *rest)


class QuickComponent(JSComponent):
    """A component whose texts and bytes go straight to its model.

    At every change Panel works out a component's design anew, which is a sixth of the server's part in a drag.
    Should Panel rename these hooks, the page is only slower.
    """

    def __init__(self, **params: Any) -> None:
        JSComponent.__init__(self, **params)

    def _get_properties(self, doc: Document | None) -> dict[str, Any]:
        """Named as a bundle, the script is taken as it is. Otherwise the browser compiles it for every instance."""
        properties = super()._get_properties(doc)
        return properties | {"bundle": type(self).__name__} if "bundle" in properties else properties

    def _param_change(self, *events: Any) -> None:
        changes = {event.name: event.new for event in events}
        plain = all(isinstance(value, str | bytes) and name not in JSComponent.param for name, value in changes.items())
        in_a_task = state.curdoc is not None and state.curdoc.callbacks.hold_value is not None
        if plain and in_a_task:
            for model, _ in self._models.values():
                model.data.update(**changes)
        else:
            super()._param_change(*events)

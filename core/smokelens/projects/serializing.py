"""Projects and mappings as JSON. docs/projects.md describes the format."""

import json
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any, TypeVar

from smokelens.errors import SmokeLensError
from smokelens.measurements.clock import EPOCH
from smokelens.projects.project import DataFile, Project
from smokelens.version import __version__

FORMAT_VERSION = 2
Content = TypeVar("Content")

_DATED_SECONDS = (1e8, 1e10)  # 1973 to 2286
_adapters: dict[type, Any] = {}


def to_json(kind: str, content: object) -> str:
    body = _adapter(type(content)).dump_python((content,), mode="json")[0]
    _convert_times(body, _readable)
    heading = {"format": f"smokelens-{kind}", "format_version": FORMAT_VERSION, "written_by": __version__}
    text = json.dumps(heading | body, indent=1, ensure_ascii=False) + "\n"
    return text.encode("utf-8", "backslashreplace").decode("utf-8")  # for a path that is not valid text


def from_json(kind: str, form: type[Content], text: str | bytes, source: str) -> Content:
    from pydantic import ValidationError

    def damaged(detail: str) -> SmokeLensError:
        remedy = "It was left as it is. Mend it in a text editor, or open the data files to get the autosave."
        return SmokeLensError(f"This {kind} file is damaged: {detail}.", remedy, source)

    try:
        body = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise damaged(f"it is not valid JSON ({error})") from None
    if not isinstance(body, dict) or body.pop("format", None) != f"smokelens-{kind}":
        raise SmokeLensError(f"This is not a SmokeLens {kind}.", f"Choose a {kind} that SmokeLens saved.", source)
    version, writer = body.pop("format_version", None), body.pop("written_by", "unknown")
    if not isinstance(version, int) or version < 1:
        raise damaged("it has no format version")
    if version > FORMAT_VERSION:
        cause = f"A newer SmokeLens ({writer}) wrote this {kind}, in format {version}; this one reads {FORMAT_VERSION}."
        raise SmokeLensError(cause, "Upgrade SmokeLens to open it. It was left as it is.", source)
    try:
        _convert_times(body, _seconds)
        if version == 1 and form is Project:
            _keep_first_rules(body)
        content: Content = _adapter(form).validate_python([body])[0]
    except ValidationError as error:
        first = error.errors()[0]
        raise damaged(f"{'.'.join(map(str, first['loc'][1:]))}: {first['msg'].rstrip('.')}") from None
    except (ValueError, TypeError, AttributeError, KeyError) as error:
        raise damaged(f"a plume's times cannot be read ({error})") from None
    return content


def with_files(project: Project, change: Callable[[DataFile], DataFile]) -> Project:
    """Return the project with each of its files changed."""
    return replace(
        project,
        entries=tuple(replace(entry, files=tuple(map(change, entry.files))) for entry in project.entries),
        attachments={purpose: change(file) for purpose, file in project.attachments.items()},
    )


def _keep_first_rules(body: dict[str, Any]) -> None:
    """A project of format 1 goes on giving the numbers that it gave."""
    own_methods = [entry["method"] for entry in body.get("entries", ()) if entry.get("method") is not None]
    for method in (body.setdefault("method", {}), *own_methods):
        method["rules"] = "0.1"
    for entry in body.get("entries", ()):
        entry["on_former_times"] = True


def _adapter(form: Any) -> Any:
    from pydantic import ConfigDict, TypeAdapter

    if form not in _adapters:
        # A dataclass takes a configuration only from what holds it, hence the tuple.
        _adapters[form] = TypeAdapter(tuple[form], config=ConfigDict(extra="forbid", allow_inf_nan=False))
    return _adapters[form]


def _convert_times(body: dict[str, Any], convert: Callable[[Any], Any]) -> None:
    for entry in body.get("entries", ()):
        for plume in entry.get("plumes", ()):
            plume |= {name: convert(plume[name]) for name in ("start", "end", "transition") if name in plume}
            plume["backgrounds"] = [[convert(edge) for edge in span] for span in plume.get("backgrounds", ())]


def _readable(seconds: float | None) -> str | float | None:
    """A date is written as one wherever it reads back to the very same number."""
    if seconds is None or not _DATED_SECONDS[0] < seconds < _DATED_SECONDS[1]:
        return seconds
    text = (EPOCH + timedelta(seconds=seconds)).isoformat()
    return text if _seconds(text) == seconds else seconds


def _seconds(time: str | float | None) -> float | None:
    return (datetime.fromisoformat(time) - EPOCH).total_seconds() if isinstance(time, str) else time

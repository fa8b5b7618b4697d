"""Uploads that go to disk piece by piece, so that a file of any size works and its bytes stay exact."""

import hashlib
import re
import shutil
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

import param

from smokelens import SmokeLensError
from smokelens.projects.disk import replace_patiently, write_failure
from smokelens.readers.limits import MAX_BYTES
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.widgets.components import Acting, Action, asset

_UNSAFE = re.compile(r'[\x00-\x1f<>:"/\\|?*]')
_SPARE_BYTES = 200 * 2**20  # kept free for autosaves


class Uploader(Acting):
    """A button that takes files, by choice or by drop, and hands their paths to `receive`."""

    label = param.String("Choose a file")
    multiple = param.Boolean(False)
    whole_page = param.Boolean(False, doc="Take files that are dropped anywhere.")

    _esm: ClassVar[str] = asset("uploader.js")
    _stylesheets: ClassVar[list[str]] = [asset("html.css")]

    def __init__(self, session: Session, receive: Callable[[list[Path]], object], **params: Any) -> None:
        actions: dict[str, Action] = {"piece": self._piece, "finish": self._finish, "fail": self._fail}
        actions["dropped"] = lambda: session.param.update(dialog="Open")
        super().__init__(session.scheduler, actions, **params)
        self._folder, self._receive = session.access.uploads, receive
        self._partial = self._folder / f".{uuid.uuid4().hex}.part"
        self._digest = hashlib.sha256()
        self._arrived: list[Path] = []

    def _piece(self, name: str, offset: int, size: int, content: bytes) -> None:
        try:
            self._store(name, offset, size, content)
        except (SmokeLensError, OSError) as error:
            self.discard()
            self.send("stop")
            raise write_failure(Path(name), error) if isinstance(error, OSError) else error from None
        self.send("next")

    def _store(self, name: str, offset: int, size: int, content: bytes) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        if size > MAX_BYTES:
            raise SmokeLensError(f"It is over the limit of {MAX_BYTES / 2**30:g} GiB.", "Split the file.", name)
        if size - offset > shutil.disk_usage(self._folder).free - _SPARE_BYTES:
            raise SmokeLensError("The disk has no room for it.", "Free some space, or open it by its path.", name)
        if offset == 0:
            self._digest = hashlib.sha256()
        self._digest.update(content)
        with self._partial.open("ab" if offset else "wb") as file:
            file.write(content)
            complete = file.tell() >= size
        if complete:
            path = self._folder / self._digest.hexdigest()[:16] / (_UNSAFE.sub("_", name).strip(". ")[-150:] or "file")
            path.parent.mkdir(exist_ok=True)
            if path.exists():
                self._partial.unlink()
            else:
                replace_patiently(self._partial, path)
            self._arrived.append(path)

    def _finish(self) -> None:
        arrived, self._arrived = self._arrived, []
        self._receive(arrived)

    def _fail(self, name: str) -> None:
        self.discard()
        raise SmokeLensError("The browser could not read it.", "For a folder, type its path instead.", name)

    def discard(self) -> None:
        self._arrived = []
        self._partial.unlink(missing_ok=True)

"""Who has been let in. A login outlives a restart, and ends with a logout, a new password or a week."""

import hmac
import json
import secrets
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from smokelens import SmokeLensError
from smokelens.projects.disk import digest, write_atomically

LOGIN_SECONDS = 7 * 24 * 3600
OWNER = ""  # the one user of a server with no password


@dataclass(frozen=True)
class _Login:
    name: str
    proof: str  # of the password, signed with the browser's key: the file alone gives away neither
    ends: float


class Logins:
    """A browser holds a random key, and `folder` a file under that key's digest."""

    def __init__(self, folder: Path, passwords: str | dict[str, str] | None) -> None:
        self._folder, self._passwords = folder, passwords
        self._unsaved: dict[str, _Login] = {}
        self._ended: set[str] = set()
        with suppress(OSError):
            for path in folder.glob("*.json"):
                if path.stat().st_mtime < time.time() - LOGIN_SECONDS:
                    path.unlink()

    def accepts(self, name: str, password: str) -> bool:
        expected = self._password_of(name)
        return expected is not None and same_secret(password, expected)

    def begin(self, name: str) -> str:
        """Return the key of a new login."""
        key = secrets.token_urlsafe(32)
        login = _Login(name, _proof(key, self._password_of(name) or ""), time.time() + LOGIN_SECONDS)
        try:
            write_atomically(self._path(key), json.dumps(asdict(login)))
        except SmokeLensError:
            self._unsaved[key] = login  # a full disk must lock no one out
        return key

    def name_of(self, key: str) -> str | None:
        try:
            login = self._unsaved.get(key) or _Login(**json.loads(self._path(key).read_bytes()))
        except (OSError, ValueError, TypeError):
            return None
        password = self._password_of(login.name)
        if password is None or key in self._ended or time.time() > login.ends:
            return None
        return login.name if same_secret(login.proof, _proof(key, password)) else None

    def end(self, key: str) -> None:
        self._ended.add(key)
        with suppress(OSError):
            self._path(key).unlink()

    def _password_of(self, name: str) -> str | None:
        if not self._passwords:
            return "" if name == OWNER else None
        if name == OWNER:
            return None
        return self._passwords.get(name) if isinstance(self._passwords, dict) else self._passwords

    def _path(self, key: str) -> Path:
        return self._folder / f"{digest(key)}.json"


def same_secret(given: str, expected: str) -> bool:
    return hmac.compare_digest(digest(given), digest(expected))


def _proof(key: str, password: str) -> str:
    return hmac.new(key.encode(), digest(password).encode(), "sha256").hexdigest()

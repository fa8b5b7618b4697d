"""The flags of the commands that serve the page."""

import json
import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from smokelens import SmokeLensError
from smokelens_dashboard.hosting import LOOPBACK, Hosting


def add_serving_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the page").add_argument
    add("--port", type=int, metavar="N", help="default: the first free one from 5006")
    add("--no-browser", action="store_true", help="only print the address")
    add("--dark", action="store_true", help="start in the dark theme")
    add = parser.add_argument_group("sharing the server").add_argument
    add("--host", default=LOOPBACK, metavar="ADDRESS", help="listen here, such as 0.0.0.0; needs a password")
    add("--password-file", type=Path, metavar="FILE", help='one password for all, or JSON: {"name": "password"}')
    add("--share", type=Path, metavar="FOLDER", help="the data that all users may read")
    add("--origin", action="append", default=[], metavar="HOST[:PORT]", help="another name of this server")


def hosting_from(flags: Namespace) -> Hosting:
    passwords = _passwords(flags.password_file) if flags.password_file else os.environ.get("SMOKELENS_PASSWORD")
    named = tuple(Path(path).absolute() for path in flags.files)
    folder = flags.share and flags.share.absolute()
    hosting = Hosting(flags.host, flags.dark, passwords, folder, named, tuple(flags.origin))
    if flags.password_file and hosting.access("anyone").allows(flags.password_file):
        raise SmokeLensError("The password file is in the shared folder.", "Move it out.", str(flags.password_file))
    return hosting


def _passwords(path: Path) -> str | dict[str, str]:
    try:
        text = path.read_text(encoding="utf-8-sig").strip()
        passwords: str | dict[str, str] = json.loads(text) if text.startswith("{") else text
    except (OSError, ValueError) as error:
        raise SmokeLensError(
            f"The passwords cannot be read ({type(error).__name__}).", "Check the file.", str(path)
        ) from None
    each = passwords.values() if isinstance(passwords, dict) else [passwords]
    if not passwords or not all(isinstance(one, str) and one and "\n" not in one for one in each):
        remedy = 'Write one password on one line, or JSON such as {"name": "password"}.'
        raise SmokeLensError("A password is empty or is not one line of text.", remedy, str(path))
    return passwords

"""The `smokelens` command."""

import gc
import importlib
import io
import os
import sys
from argparse import ArgumentParser
from collections.abc import Sequence

_OBJECTS_BETWEEN_COLLECTIONS = 50_000
COMMANDS = {
    "inspect": "show what was understood of a file, and what was assumed",
    "analyze": "give the results of windows, a project or a folder",
    "watch": "follow files while instruments write them",
    "replay": "play a record as if it were being measured",
    "classroom": "write a different synthetic file for each student, with an answer key",
}


def start() -> int:
    """Run as a program. Imports make little garbage, and looking for it is a fifth of the start-up."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    # The matrix products are small, and idle threads would spin on a core that the browser or a worker needs.
    for threads in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(threads, "1")
    return main()


def main(arguments: Sequence[str] | None = None) -> int:
    from smokelens import SmokeLensError, __version__

    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    name = arguments.pop(0) if arguments and arguments[0] in COMMANDS else "dashboard"
    command = importlib.import_module(f"smokelens_dashboard.commands.{name}")
    parser = ArgumentParser(
        prog="smokelens" if name == "dashboard" else f"smokelens {name}",
        description=command.__doc__,
        epilog=_other_commands() if name == "dashboard" else None,
        allow_abbrev=False,  # a shortened flag would break when a longer one is added
    )
    parser.add_argument("--version", action="version", version=f"SmokeLens {__version__}")
    command.add_arguments(parser)
    try:
        return int(command.run(parser.parse_intermixed_args(arguments)))
    except SmokeLensError as error:
        print(f"smokelens: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _other_commands() -> str:
    return "Other commands, each with its own --help: " + "; ".join(
        f"{name}: {text}" for name, text in COMMANDS.items()
    )

"""Write a different synthetic plume for each student into FOLDER/students, and FOLDER/answer_key.csv."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from smokelens import SmokeLensError
from smokelens.teaching import classroom
from smokelens.teaching.sandbox import DIALS, Settings
from smokelens_dashboard.commands.printing import show


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    who = parser.add_mutually_exclusive_group(required=True)
    who.add_argument("--students", type=int, metavar="N", help="how many numbered files to write")
    who.add_argument("--names", type=Path, metavar="FILE", help="a text file with one student's name on each line")
    parser.add_argument("--seed", type=int, help="the same seed makes the same files again (default: a random one)")
    for name, dial in DIALS.items():
        text = f"{dial.help} ({dial.low:g} to {dial.high:g}; default %(default)g)"
        parser.add_argument(f"--{name}", type=float, default=getattr(Settings, name), help=text)
    text = "Each student's MCE is drawn from within this of --mce (default %(default)g)"
    parser.add_argument("--mce-range", type=float, default=classroom.MCE_RANGE, help=text)


def run(flags: Namespace) -> int:
    settings = Settings(**{name: getattr(flags, name) for name in DIALS})
    names = _read_names(flags.names) if flags.names else classroom.numbered_names(flags.students)
    seed = classroom.new_seed() if flags.seed is None else flags.seed
    classroom.write_class(flags.folder, classroom.class_files(names, seed, settings, flags.mce_range))
    show(f"Hand out: {flags.folder / classroom.STUDENTS} (synthetic files: {len(names)})")
    show(f"Keep to yourself: {flags.folder / classroom.KEY}, and the seed, {seed}")
    return 0


def _read_names(path: Path) -> list[str]:
    remedy = "Give a UTF-8 text file with one name on each line."
    try:
        return classroom.listed_names(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise SmokeLensError(f"It cannot be read ({error.strerror}).", remedy, str(path)) from None
    except UnicodeDecodeError:
        raise SmokeLensError("It is not UTF-8 text.", remedy, str(path)) from None
    except SmokeLensError as error:
        raise SmokeLensError(error.cause, error.remedy, str(path)) from None

"""The user's own tables, kept with the project, and the literature that results are set against."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from smokelens import SmokeLensError
from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.literature import literature, literature_names
from smokelens.campaign.literature_import import read_emission_sets
from smokelens.projects.disk import checksum
from smokelens.projects.project import DataFile
from smokelens.projects.records import attached_table
from smokelens.projects.samples import samples
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.session import Session

LITERATURE = "literature:"
REFERENCE = "compared_with"


def attach(session: Session, purpose: str, path: Path | None) -> None:
    """Keep a table with the project, or drop it."""
    attachments = {name: file for name, file in session.project.attachments.items() if name != purpose}
    if path is not None:
        attachments[purpose] = DataFile(str(path), checksum(path))
    session.commit(replace(session.project, attachments=attachments))


def attachment(session: Session, purpose: str) -> Path | None:
    return attached_table(session.project, purpose, session.access.readable)


def add_literature(session: Session, path: Path) -> None:
    _read_sets(path, checksum(path))
    attach(session, LITERATURE + path.name, path)


def own_sets(session: Session) -> dict[str, EmissionSet]:
    """Return the sets of the user's tables. One that cannot be read is reported and left out."""
    sets: dict[str, EmissionSet] = {}
    for purpose, file in session.project.attachments.items():
        try:
            if purpose.startswith(LITERATURE) and (path := attachment(session, purpose)):
                sets |= {f"{path.stem}: {one.name}": one for one in _read_sets(path, file.checksum)}
        except SmokeLensError as error:
            session.tell(Notice(str(error), "warning", topic="literature"))
    return sets


def set_names(session: Session) -> list[str]:
    return [*literature_names(), *own_sets(session)]


def emission_set(session: Session, name: str) -> EmissionSet | None:
    return literature(name) if name in literature_names() else own_sets(session).get(name)


def reference_name(session: Session) -> str:
    """Return the set that stands beside the live EFs: the user's choice, or for the sample flight Permar's."""
    sample = samples()["wildfire_flight"].paths[0]
    is_sample = any(Path(file.path) == sample for entry in session.project.entries[:1] for file in entry.files)
    usual = "Permar 2021" if is_sample else ""
    return str(session.project.settings.get(REFERENCE, usual))


@lru_cache(maxsize=8)
def _read_sets(path: Path, _checksum: str) -> list[EmissionSet]:
    return read_emission_sets(path)

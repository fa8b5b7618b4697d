"""One-click cures for a flag. Each changes one plume unless all are asked for, and says what it changed."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from smokelens import Result
from smokelens.exports.digits import mce_with_uncertainty
from smokelens.plumes.result import window_of
from smokelens.words import counted
from smokelens_dashboard.state import picks
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.scheduling import Task
from smokelens_dashboard.state.session import Session

_BACKGROUND_FLAGS = {"background_in_smoke", "thin_background"}


def automatic_background_would_help(result: Result) -> bool:
    window = window_of(result)
    if window is None or window.backgrounds.mode in ("auto", "fixed"):
        return False
    codes = {flag.code for flag in result.flags}
    other_air_mass = window.backgrounds.mode == "cleanest" and "background_mismatch" in codes
    return other_air_mass or bool(codes & _BACKGROUND_FLAGS) or bool(result.reason and np.isnan(result.duration))


def use_automatic_background(session: Session) -> None:
    _remedy(session, "the automatic background", backgrounds=(), fixed={}, background_mode="auto")


def split_by_threshold(session: Session) -> None:
    _remedy(session, "each sample's own MCE to split its phases", phase_rule="threshold", transition=None)


def use_current_rules(session: Session) -> None:
    """This one is for the whole project, since that is what was stored."""
    project = session.project.with_methods(lambda method: replace(method, rules="0.2"))
    change = _mce_change(session, lambda: session.commit(project))
    text = (
        "Every plume of this project now takes the automatic background and phase rule where you chose none, "
        f"and its noise from clean air.{change}"
    )
    session.tell(Notice(text, "question", {"Undo": session.undo}, "remedy"))


def _remedy(session: Session, what: str, **changes: Any) -> None:
    plume = picks.require_plume(session)
    change = _mce_change(session, lambda: session.edit_plume(**changes))

    def for_all() -> None:
        session.edit_entry(plumes=tuple(replace(one, **changes) for one in session.entry.plumes))
        text = f"All {counted(len(session.entry.plumes), 'plume')} of {session.entry.name} now use {what}."
        session.tell(Notice(text, actions={"Undo": session.undo}, topic="remedy"))

    actions: dict[str, Task] = {"Undo": session.undo}
    if len(session.entry.plumes) > 1:
        actions["Do so for all plumes"] = for_all
    session.tell(Notice(f"{plume.name} now uses {what}.{change}", actions=actions, topic="remedy"))


def _mce_change(session: Session, edit: Callable[[], object]) -> str:
    """Make an edit, and return what it did to the MCE on show."""

    def shown() -> str:
        result = session.result
        has_mce = result is not None and np.isfinite(result.mce)
        return mce_with_uncertainty(result.mce, result.mce_uncertainty) if result and has_mce else "none"

    before = shown()
    edit()
    return "" if shown() == before else f" The MCE on show went from {before} to {shown()}."

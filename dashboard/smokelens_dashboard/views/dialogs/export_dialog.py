"""Download the results, and save the project."""

from collections.abc import Iterator
from pathlib import Path

from markupsafe import Markup

from smokelens import SmokeLensError
from smokelens.exports.catalog import EXPORTS, zipped
from smokelens.exports.contents import Contents
from smokelens.exports.figures import Format, figure_file, figure_name
from smokelens.projects.files import PROJECT_SUFFIX, project_text
from smokelens.projects.samples import sample_folder
from smokelens_dashboard.state import library
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.widgets.components import Action, Html, asset
from smokelens_dashboard.widgets.markup import button, cells, field, hint, join, tag

_FIGURES: dict[Format, str] = {"svg": "with text that can be edited", "png": "at 300 dpi"}


class ExportDialog:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._session = workspace, workspace.session
        self._typed: str | None = None
        actions: dict[str, Action] = {
            "results": self._download_results,
            "figure": self._download_figure,
            "project": self._download_project,
            "path": self._note_path,
            "save": self._save,
        }
        self.view = Html(
            self._session.scheduler, actions, width=660, css_classes=["plain"], stylesheets=[asset("export.css")]
        )
        self._session.param.watch(lambda _: self._note_path("", None), "opened")
        self._session.watch(self._draw, "dialog", "settled", "busy", "page")

    def _draw(self) -> None:
        session = self._session
        if session.dialog != "Export":
            return
        if self._workspace.in_view is not session:
            text = "These show the exercise, whose data are synthetic. To export your own work, go to Pick."
            self.view.write(join([hint(text), tag("table", *self._figure_rows())]))
            return
        if not session.project.entries:
            self.view.write(hint("There is nothing to export yet. Open a file first."))
            return
        self.view.write(join([hint(self._scope()), tag("table", *self._result_rows(), *self._project_rows())]))

    def _scope(self) -> str:
        entries = self._session.project.entries
        plumes = [plume for entry in entries for plume in entry.plumes]
        waiting = " A proposal is exported only once it is added." if self._session.proposals else ""
        if not plumes:
            return f"There are no results yet.{waiting or ' Drag across the CO trace to add a plume.'}"
        text = f"The project holds {len(plumes)} plume{'s' if plumes[1:] else ''}"
        text += f" in {len(entries)} flights or burns." if entries[1:] else "."
        rejected = sum(not plume.accepted for plume in plumes)
        text += f" Rejected plumes ({rejected}) are marked, and left out of means." if rejected else ""
        return text + waiting

    def _result_rows(self) -> Iterator[Markup]:
        session = self._session
        ready = any(entry.plumes for entry in session.project.entries) and not session.busy
        for suffix, export in EXPORTS.items():
            yield cells((button(export.title, "results", suffix, disabled=not ready), export.purpose))
        yield from self._figure_rows()

    def _figure_rows(self) -> Iterator[Markup]:
        session = self._workspace.in_view
        ready = session.result and not self._session.busy
        shown = f"The plume on show{f' and {session.species}' if session.species else ''}, for a paper"
        for form, merit in _FIGURES.items():
            press = button(f"Figure ({form.upper()})", "figure", form, disabled=not ready)
            yield cells((press, f"{shown}, {merit}."))

    def _project_rows(self) -> Iterator[Markup]:
        purpose = "Your picks, mappings and method, to open again or pass on with the data."
        yield cells((button("Project", "project"), purpose), css="apart")
        if not self._session.access.shared:
            path = field("Project file", "path", self._path(), placeholder="A path on this computer")
            yield cells((button("Save project to", "save"), path))

    @property
    def _first_file(self) -> Path:
        return Path(self._session.project.files[0].path)

    @property
    def _stem(self) -> str:
        opened = self._workspace.saver.project_file
        return opened[0].stem.removesuffix(".smokelens") if opened else self._first_file.stem

    def _download_results(self, suffix: str) -> None:
        session, export = self._session, EXPORTS[suffix]
        name, species = f"{self._stem}_{export.word}", session.species
        compared = library.emission_set(session, library.reference_name(session))

        def progress(done: int, total: int, _: str) -> None:
            session.scheduler.soon(lambda: setattr(session, "busy", f"Drawing plume {done} of {total}…"))

        def make() -> tuple[str, bytes]:
            project, outcomes = session.project, self._workspace.results.outcomes()
            for outcome in outcomes:
                if outcome.error:  # so that no plume is silently left out
                    raise outcome.error
            access = session.access
            made = export.make(
                Contents(project, outcomes, session.opener, access.readable, species, progress, access.shared, compared)
            )
            if isinstance(made, bytes):
                return name + suffix, made
            return next(iter(made.items())) if len(made) == 1 else (f"{name}.zip", zipped(made))

        # What the download is called is known only once it is made.
        session.in_background(f"Making {export.title}…", make, lambda made: session.download(made[0], lambda: made[1]))

    def _download_figure(self, form: Format) -> None:
        result, species = self._workspace.in_view.result, self._workspace.in_view.species
        if result and form in _FIGURES:
            self._session.download(figure_name(result, form), lambda: figure_file(result, species, form))

    def _download_project(self, _: str) -> None:
        project, folder = self._session.project, self._first_file.parent
        self._workspace.saver.save(even_unedited=True)  # the autosave lets the data be found again by checksum
        self._session.download(self._stem + PROJECT_SUFFIX, lambda: project_text(project, folder))

    def _path(self) -> str:
        """What was typed; or else where the project came from, or a place beside the data that will last."""
        if self._typed is not None:
            return self._typed
        opened = self._workspace.saver.project_file
        path = opened[0] if opened else self._first_file.with_name(self._stem + PROJECT_SUFFIX)
        unfit = (sample_folder(), self._session.access.uploads)
        if any(path.resolve().is_relative_to(folder.resolve()) for folder in unfit):
            path = Path.home() / path.name
        return str(path)

    def _note_path(self, _: str, text: str | None) -> None:
        self._typed = text
        self._draw()

    def _save(self, _: str) -> None:
        access, typed = self._session.access, self._path()
        if access.shared:
            raise SmokeLensError("A shared server saves no project files.", "Download the project instead.")
        if not typed.strip():
            raise SmokeLensError("No path was given.", "Type where the project should be saved.")
        path = access.readable(typed)
        if path.is_dir():
            path /= self._stem + PROJECT_SUFFIX
        elif not path.name.endswith(".json"):
            path = path.with_name(path.name + PROJECT_SUFFIX)
        self._workspace.saver.save_to(path)
        self._note_path("", str(path))


def build(workspace: Workspace) -> Html:
    return ExportDialog(workspace).view

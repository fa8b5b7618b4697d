"""Download the results, and save the project."""

from pathlib import Path

from smokelens.exports.tables import csv_text, tidy_table
from smokelens.projects.files import PROJECT_SUFFIX, project_text
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.widgets.components import Action, Html
from smokelens_dashboard.widgets.markup import button, cells, tag


def build(workspace: Workspace) -> Html:
    session = workspace.session

    def results(_: str) -> None:
        name = Path(session.project.files[0].name).stem + "_results.csv"
        session.download(name, lambda: csv_text(tidy_table(workspace.results.summaries())))

    def project(_: str) -> None:
        first = Path(session.project.files[0].path)
        workspace.saver.save(even_unedited=True)
        session.download(first.stem + PROJECT_SUFFIX, lambda: project_text(session.project, first.parent))

    actions: dict[str, Action] = {"results": results, "project": project}
    view = Html(session.scheduler, actions, width=620, css_classes=["plain"])
    rows = (
        (button("Results (CSV)", "results"), "A row for each plume, phase and species."),
        (button("Project", "project"), "The picks, mappings and method, to open again."),
    )
    view.write(tag("table", *map(cells, rows)))
    return view

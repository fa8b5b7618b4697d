"""Where a project keeps the settings of each flight's screen."""

from dataclasses import replace

from smokelens.projects.project import Entry, Project


def screen_key(entry: Entry, name: str) -> str:
    """Return the setting of a flight's screen: "passes", a field of Surroundings, "frp" or "left_out"."""
    return f"screen.{name}:{entry.name}"


def with_entry_renamed(project: Project, index: int, name: str) -> Project:
    """Return the project with a record renamed. Its screen's settings go by its name, and so follow."""
    settings, old_name = dict(project.settings), project.entries[index].name
    for key in project.settings:
        setting, _, owner = key.partition(":")
        if setting.startswith("screen.") and owner == old_name:
            settings[f"{setting}:{name}"] = settings.pop(key)
    return replace(project.with_entry(index, name=name), settings=settings)

"""Which files a user may touch."""

from dataclasses import dataclass
from pathlib import Path

from smokelens import SmokeLensError
from smokelens.projects.samples import sample_folder


@dataclass(frozen=True)
class Access:
    home: Path  # this user's autosaves, mappings and uploads
    shared: bool = False  # whether others use the server too
    folder: Path | None = None  # on a shared server, the one folder that all may read
    named: tuple[Path, ...] = ()  # and what was named at its start

    @property
    def uploads(self) -> Path:
        return self.home / "uploads"

    def allows(self, path: Path) -> bool:
        if not self.shared:
            return True
        roots = (self.uploads, sample_folder(), *self.named, *([self.folder] if self.folder else []))
        try:
            return any(path.resolve().is_relative_to(root.resolve()) for root in roots)
        except (OSError, ValueError, RuntimeError):
            return False

    def readable(self, typed: str | Path) -> Path:
        """Return a path that this user may read. The refusal is the same whether or not the file exists."""
        text = str(typed).strip().strip('"')
        path = (self.folder or self.uploads) / text if self.shared else Path(text).expanduser().absolute()
        if "\0" in text or not self.allows(path):
            raise SmokeLensError(
                "This is outside the folder that the server shares.", "Upload the file instead.", Path(text).name
            )
        return path

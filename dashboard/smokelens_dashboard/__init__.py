"""The SmokeLens page and command. Nothing here is public but the command and `picker`."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from smokelens_dashboard.notebook.picker import picker

__all__ = ["picker"]


def __getattr__(name: str) -> Any:
    """Import Panel only for the picker, since most commands need none."""
    if name != "picker":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from smokelens_dashboard.notebook.picker import picker

    return picker


def __dir__() -> list[str]:
    return [*globals(), *__all__]

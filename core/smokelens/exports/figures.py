"""Plumes' figures as SVG and PNG files, which carry their source."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import Literal

from smokelens.exports.contents import Contents, file_word, one_line
from smokelens.exports.plume_charts import plume_figure
from smokelens.exports.svg_figures import plume_svg
from smokelens.plumes.result import Result
from smokelens.version import __version__

Format = Literal["svg", "png"]


def figure_file(result: Result, species: str, form: Format, dpi: int = 300) -> bytes:
    """Return the figure. `species` is drawn beside CO and CO2; a record without it shows its first other one."""
    figure = plume_figure(result, species)
    checksums = "; ".join(f"{table.name} SHA-256 {table.checksum}" for table in result.record.tables)
    description = one_line(f"SmokeLens {__version__}. Data: {checksums}")
    if form == "svg":
        return plume_svg(figure, description).encode("utf-8")
    from smokelens.exports.matplotlib_figures import draw_plume, png_of  # Matplotlib is slow to load

    return png_of(draw_plume(figure), dpi, {"Title": figure.title, "Description": description})


def figure_name(result: Result, form: Format) -> str:
    """Return a file name that tells the flight or burn, and the plume."""
    record = result.record
    named_after_file = any(table.name == record.name for table in record.tables)
    stem = PurePath(record.name).stem if named_after_file else record.name
    return f"{file_word(stem)}_{file_word(result.plume.name)}{'' if result.plume.accepted else '_rejected'}.{form}"


def figure_files(contents: Contents, forms: Sequence[Format]) -> dict[str, bytes]:
    """Return every plume's figure, by file name."""
    drawn = contents.each_result(lambda result: [figure_file(result, contents.species, form) for form in forms])
    files: dict[str, bytes] = {}
    for number, (summary, figures) in enumerate(drawn, start=1):
        words = [f"{number:03}", *([summary.record] if len(contents.analyzed) > 1 else []), summary.plume.name]
        stem = "_".join(map(file_word, words)) + ("" if summary.plume.accepted else "_rejected")
        files |= {f"{stem}.{form}": figure for form, figure in zip(forms, figures, strict=True)}
    return files

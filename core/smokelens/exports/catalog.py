"""Every export of results, as the page lists them and the command line knows them."""

import io
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from smokelens.exports.contents import Contents
from smokelens.exports.figures import figure_files
from smokelens.exports.icartt import icartt_files
from smokelens.exports.report import report_html
from smokelens.exports.script import script_text
from smokelens.exports.tidy_tables import tidy_csv
from smokelens.exports.workbook import workbook_file

Files = dict[str, bytes]


@dataclass(frozen=True)
class Export:
    title: str
    purpose: str
    word: str  # in the name of its download
    make: Callable[[Contents], bytes | Files]


def zipped(files: Mapping[str, bytes]) -> bytes:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        for name, content in files.items():
            writer.writestr(name, content)
    return archive.getvalue()


all_figures = partial(figure_files, forms=("svg", "png"))

EXPORTS = {
    ".csv": Export(
        "Results (CSV)",
        "A row for each plume, phase and species, for R or pandas.",
        "results",
        lambda contents: tidy_csv(contents.summaries),
    ),
    ".xlsx": Export(
        "Workbook (Excel)", "Plumes, ERs, EFs, phases and method, with means and composition.", "results", workbook_file
    ),
    ".ict": Export(
        "ICARTT", "A row for each plume and a file for each flight, for an archive.", "icartt", icartt_files
    ),
    ".html": Export(
        "Report (HTML)",
        "Methods, tables and a figure of each plume, in one file that opens offline.",
        "report",
        lambda contents: report_html(contents).encode("utf-8"),
    ),
    ".py": Export(
        "Script (Python)",
        "Makes the CSV again from the data files, to publish with a paper.",
        "script",
        lambda contents: script_text(contents).encode("utf-8"),
    ),
    ".zip": Export(
        "All figures (ZIP)",
        "Every plume's figure, as SVG and PNG.",
        "figures",
        lambda contents: zipped(all_figures(contents)),
    ),
}

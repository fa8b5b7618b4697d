"""The manual as a searchable site: `make docs`."""

import re
from pathlib import Path

import smokelens

ROOT = Path(__file__).parents[1]
# A docstring gives each argument or field on a line of its own, as in "max_age [min]: …".
FIELD = re.compile(r"((?:\w+(?: \[[^]]+\])?(?:, )?)+): (.*)")

project = "SmokeLens"
release = smokelens.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.viewcode"]
myst_heading_anchors = 3
default_role = "literal"
smartquotes = False
autodoc_typehints = "none"
autodoc_preserve_defaults = True
autodoc_member_order = "bysource"
html_theme = "furo"
html_show_copyright = False


def open_with_the_readme(app, name, source):
    if name == "index":
        readme = (ROOT / "README.md").read_text(encoding="utf-8")
        source[0] = readme.replace("](docs/", "](").replace("](CONTRIBUTING.md", "](contributing.md") + source[0]


def list_the_fields(app, what, name, item, options, lines):
    for number, line in enumerate(lines):
        if number and line[:1].islower() and (match := FIELD.fullmatch(line)):
            lines[number] = f"- **{match[1]}**: {match[2]}"
        elif line.startswith("    ") and lines[number - 1].startswith("- **"):
            lines[number] = f"  {line.lstrip()}"


def setup(app):
    app.connect("source-read", open_with_the_readme)
    app.connect("autodoc-process-docstring", list_the_fields)

"""The manual's commands and code run, its links lead somewhere, and the functions that it names exist."""

import importlib
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

import smokelens
from smokelens_dashboard import server
from smokelens_dashboard.cli import main

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def text_of(name):
    return PAGES[name].read_text(encoding="utf-8")


def examples(name):
    for language, block in re.findall(r"^```(\S*).*?\n(.*?)^```", text_of(name), re.MULTILINE | re.DOTALL):
        if language == "python":
            yield block
        elif language != "text":
            lines = block.replace("\\\n", " ").splitlines()
            yield from (shlex.split(line, comments=True)[1:] for line in lines if re.match(r"smokelens\b", line))


@pytest.mark.parametrize("name", [name for name in PAGES if any(True for _ in examples(name))])
def test_examples_run(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(server, "serve", lambda *_, **__: None)  # the browser tests start real ones
    namespace = {"__name__": "manual"}
    for example in examples(name):
        if isinstance(example, str):
            exec(example, namespace)
        else:
            assert main(example[: example.index(">")] if ">" in example else example) == 0, example


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(name)):
        path = PAGES[name].parent / target if target else PAGES[name]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_functions_of_the_papers_exist():
    named = re.findall(
        r"`(equations|(?:plumes|measurements|campaign|chemistry|rates)[\w.]+)\.(?!py`)(\w+)`", text_of("papers.md")
    )
    assert len(named) > 15
    assert all(
        callable(getattr(importlib.import_module(f"smokelens.{module}"), function)) for module, function in named
    )


def test_every_setting_and_flag_is_in_the_manual():
    assert all(
        f"`{field.name}`" in text_of("api.md") for field in (*fields(smokelens.Method), *fields(smokelens.Plume))
    )
    sources = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("core/smokelens/plumes/*flags.py"))
    codes = re.findall(r'Flag\(\s*"(\w+)"', sources)
    assert codes
    assert all(f"`{code}`" in text_of("methods.md") for code in codes)


def test_the_worked_plume_names_functions_that_are_in_their_files():
    pairs = re.findall(r"`(\w+)`\s+in\s+`([\w/]+\.py)`", text_of("worked-plume.md"))
    assert len(pairs) == 4
    for function, path in pairs:
        assert f"def {function}(" in (ROOT / "core" / "smokelens" / path).read_text(encoding="utf-8")


def test_every_paper_that_is_cited_has_a_reference():
    sources = [*PAGES.values(), *ROOT.glob("core/**/*.py"), *ROOT.glob("dashboard/**/*.py")]
    texts = " ".join(path.read_text(encoding="utf-8") for path in sources)
    cited = set(re.findall(r"([A-Z]\w+)\s+et\s+al\.\s+\(?(\d{4})", texts)) - {("Akagi", "2011")}  # in a title
    listed = set(re.findall(r"^(?:\w+ )?(\w+), [^(\n]+\((\d{4})\)", text_of("references.md"), re.MULTILINE))
    assert ("Permar", "2021") in cited
    assert cited - listed == set()


def test_the_citation_is_of_this_version():
    assert f"\nversion: {smokelens.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


def test_the_site_builds_with_a_search_and_the_whole_api(tmp_path):
    command = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", ROOT / "docs", tmp_path]
    built = subprocess.run(command, capture_output=True, text=True, check=False)
    assert built.returncode == 0, built.stderr
    reference = (tmp_path / "api-reference.html").read_text(encoding="utf-8")
    assert {name for name in smokelens.__all__ if f'id="smokelens.{name}"' not in reference} == {"__version__"}
    assert "Hatch et al. 2017, eq. 1" in reference
    assert '"canist"' in (tmp_path / "searchindex.js").read_text(encoding="utf-8")  # the stem of canister

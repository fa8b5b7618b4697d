"""The private parts of Panel and Bokeh are used in one module, and one that is missing is named."""

import re
from pathlib import Path

import panel.io.document

from smokelens_dashboard import internals
from smokelens_dashboard.cli import main


def test_a_missing_part_stops_the_start_with_a_remedy(monkeypatch, capsys):
    monkeypatch.delattr(panel.io.document, "schedule_write_events")
    assert main(["--no-browser"]) == 2
    message = capsys.readouterr().err
    assert "lacks panel.io.document:schedule_write_events" in message
    assert "pip install panel==" in message


def test_a_bokeh_older_than_declared_stops_the_start(monkeypatch, capsys):
    declared = (Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8")
    assert all(f'"{package}>={lowest},' in declared for package, lowest in internals.LOWEST_VERSIONS.items())
    monkeypatch.setattr(internals, "version", {"panel": "1.10.0", "bokeh": "3.8.2"}.get)
    assert main(["--no-browser"]) == 2
    assert "needs bokeh 3.9 or later, and 3.8.2 is installed" in capsys.readouterr().err


def test_no_other_module_uses_them():
    names = [re.split(r"[:.]", part)[-1] for part in internals.PRIVATE_PARTS if not part.endswith("freeze")]
    private = re.compile(
        r"\b({})\b".format("|".join([*names, "models.freeze", "_handle_msg", "_process_param_change"]))
    )
    modules = Path(internals.__file__).parent.rglob("*.py")
    assert [path.name for path in modules if private.search(path.read_text(encoding="utf-8"))] == ["internals.py"]

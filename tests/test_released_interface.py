"""Programs written against a release keep working: all that `released/` lists must still be there, as it was.

`python -m tests.test_released_interface` writes the list of a new version. Old lists never change.
"""

import inspect
import io
import json
import re
from argparse import ArgumentParser
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest

import smokelens
import smokelens_dashboard
from smokelens_dashboard.cli import COMMANDS, main

ROOT = Path(__file__).parents[1]
RELEASED = Path(__file__).parent / "released"
PROJECT = ROOT / "tests/core/projects/fixtures/version_1.smokelens.json"
BURN = str(ROOT / "sample_data" / "pine_burn.csv")


def parameters():
    public = {name: getattr(smokelens, name) for name in smokelens.__all__}
    public |= {
        f"smokelens_dashboard.{name}": getattr(smokelens_dashboard, name) for name in smokelens_dashboard.__all__
    }
    public |= {"Result.figure": smokelens.Result.figure}
    for name, thing in public.items():
        yield name
        if callable(thing) and name not in ("Record", "Result", "Batch", "Project"):
            for place, one in enumerate(inspect.signature(thing).parameters.values()):
                yield f"{name}({one.name})"
                if one.kind == one.POSITIONAL_OR_KEYWORD:
                    yield f"{name}({one.name}) is argument {place + 1}"
                if one.default is None or isinstance(one.default, str | float | bool | tuple):
                    yield f"{name}({one.name}={one.default!r})"


def members():
    record = smokelens.read(BURN)
    result = smokelens.analyze(record, smokelens.suggest(record)[0])
    batch = smokelens.analyze_batch(PROJECT)
    objects = {"`Record`": record, "`Plume`": result.plume, "`Result`": result, "`Batch`": batch}
    objects["A phase"] = result.phases["flaming"]
    objects |= {"`Project`": smokelens.open_project(PROJECT), "A picker": smokelens_dashboard.picker(record)}
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for title, thing in objects.items():
        row = re.search(rf"^\| {title} \|(.*)", manual, re.MULTILINE)[1]
        yield from (f"{title.strip('`')}.{name}" for name in re.findall(r"`(\w+)", row) if hasattr(thing, name))
    tables = {"Record.columns": record.columns(), "Result.table": result.table(), "table": smokelens.table([result])}
    for title, table in (tables | {"Batch.plumes": batch.plumes()}).items():
        yield from (f"{title}()[{column}]" for column in table.columns)


def notebook_tables():
    flight = smokelens.read_sample("wildfire_flight")
    results = smokelens.analyze_all(flight, smokelens.suggest(flight))
    screen = smokelens.define_plume(flight, "23:22:03", "00:00:14").span
    composition = smokelens.composition(results)
    tables = {
        "summarize": smokelens.summarize(results, compare_with="Permar 2021"),
        "fit_against_mce": smokelens.fit_against_mce(results),
        "composition summary": composition["composition summary"],
        "literature": smokelens.literature(),
        "literature set": smokelens.literature("Permar 2021"),
        "emission_rates": smokelens.emission_rates([one for one in results if one.plume.overlaps(screen)]),
        "emission_factors": smokelens.emission_factors(pd.DataFrame({"CO (ppm)": [1], "CO2 (ppm)": [9]})),
    }
    for title, table in tables.items():
        yield from (f"{title}()[{column}]" for column in table.columns)
        yield from (f"{title}().attrs[{key}]" for key in table.attrs)
    yield from (f"composition()[{title}]" for title in composition)
    for name, variable in results[0].to_xarray().variables.items():
        yield f"Result.to_xarray()[{name}] {variable.attrs.get('units', '')}".strip()


def flags():
    for command in ("dashboard", *COMMANDS):
        parser = ArgumentParser()
        import_module(f"smokelens_dashboard.commands.{command}").add_arguments(parser)
        for action in parser._actions:
            for flag in action.option_strings:
                yield from (f"smokelens {command} {flag} {choice}".strip() for choice in action.choices or [""])


def keys(value, path):
    if isinstance(value, list):
        for item in value[:1]:
            yield from keys(item, path)
    elif isinstance(value, dict):
        for key, item in value.items():
            if not path.endswith((".species", ".ef_against_mce")) or key == "CO2":
                yield f"{path}.{key}"
                yield from keys(item, f"{path}.{key}")


def json_keys():
    for command, *more in (["inspect"], ["analyze", "--suggest", "--group-by", "all"]):
        with redirect_stdout(io.StringIO()) as printed:
            assert main([command, BURN, *more, "--format", "json"]) == 0
        yield from keys(json.loads(printed.getvalue()), f"JSON of {command}")


def interface():
    return {*parameters(), *members(), *notebook_tables(), *flags(), *json_keys()}


@pytest.mark.parametrize("release", sorted(path.name for path in RELEASED.iterdir()))
def test_nothing_that_was_released_has_gone_or_moved(release):
    promised = set((RELEASED / release).read_text(encoding="utf-8").splitlines())
    assert promised
    assert promised - interface() == set()


if __name__ == "__main__":
    with (RELEASED / f"{smokelens.__version__}.txt").open("x", encoding="utf-8", newline="\n") as file:
        print(*sorted(interface()), sep="\n", file=file)

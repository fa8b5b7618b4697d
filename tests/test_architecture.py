"""Imports run one way, and the public API is what was promised."""

import ast
import inspect
from pathlib import Path

import smokelens

ROOT = Path(__file__).parents[1]
CORE_LAYERS = [
    ("arrays", "errors", "version", "words"),
    ("equations",),
    ("readers",),
    ("measurements",),
    ("plumes",),
    ("campaign",),
    ("chemistry",),
    ("projects",),
    ("rates",),
    ("exports", "live"),
    ("simulator",),
    ("teaching",),
    ("api",),
    ("__init__",),
]
DASHBOARD_LAYERS = [
    ("internals",),
    ("state",),
    ("widgets", "hosting"),
    ("gate",),
    ("plots",),
    ("views",),
    ("app",),
    ("server",),
    ("commands", "notebook"),
    ("cli",),
    ("__init__", "__main__"),
]


def imports(package):
    """Yield the part of a package that imports, and the dotted name that it imports."""
    for path in package.rglob("*.py"):
        part = path.relative_to(package).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((part, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield part, node.module


def upward(package, layers):
    rank = {name: index for index, names in enumerate(layers) for name in names}
    own = {
        (part, [*name.split("."), "__init__"][1])
        for part, name in imports(package)
        if name.split(".")[0] == package.name
    }
    return {(part, used) for part, used in own if part != used and rank[used] >= rank[part]}


def test_the_core_imports_no_user_interface():
    used = {name.split(".")[0] for _, name in imports(ROOT / "core" / "smokelens")}
    assert not used & {"panel", "bokeh", "holoviews", "param", "smokelens_dashboard", "icartt"}


def test_imports_run_one_way():
    assert upward(ROOT / "core" / "smokelens", CORE_LAYERS) == set()
    assert upward(ROOT / "dashboard" / "smokelens_dashboard", DASHBOARD_LAYERS) == set()


def test_every_public_name_is_documented():
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for name in smokelens.__all__:
        assert f"`{name}" in manual
        assert name == "__version__" or inspect.getdoc(getattr(smokelens, name))

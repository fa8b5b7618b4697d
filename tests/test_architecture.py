"""Imports run one way, and the public API is what was promised."""

import ast
import inspect
import subprocess
import sys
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
    ("api", "display"),
    ("notebook",),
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
                for alias in node.names:
                    is_module = node.module == package.name and (package / f"{alias.name}.py").exists()
                    yield part, f"{node.module}.{alias.name}" if is_module else node.module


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
    shown_in_a_notebook = {("measurements", "display"), ("plumes", "display")}  # imported only when a method is called
    assert upward(ROOT / "core" / "smokelens", CORE_LAYERS) - shown_in_a_notebook == set()
    assert upward(ROOT / "dashboard" / "smokelens_dashboard", DASHBOARD_LAYERS) == set()


def test_every_public_name_is_documented():
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for name in smokelens.__all__:
        assert f"`{name}" in manual
        assert name == "__version__" or inspect.getdoc(getattr(smokelens, name))


def test_importing_loads_nothing_that_only_a_notebook_needs():
    program = "import sys, smokelens, smokelens_dashboard; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert "smokelens.api" in loaded
    assert not set(loaded) & {"smokelens.display", "smokelens.notebook", "matplotlib", "xarray", "panel", "anywidget"}

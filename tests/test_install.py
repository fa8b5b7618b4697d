"""`make run` on a computer whose python3 is too old, as a Mac's is. The Pythons are stand-ins that install nothing."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
TOOLS = ("sh", "make", "cksum", "cut", "find", "ls", "touch", "mkdir", "cp", "rm", "chmod")
PYTHON = """#!/bin/sh
case "$1 $2" in
  "--version ") echo "Python 3.{minor}.0" ;;
  "-c "*) exec "{real}" -c "import sys; sys.version_info = (3, {minor}, 0); $2" ;;
  "-m venv") for folder; do :; done
    [ "$3" != --clear ] || rm -rf "$folder"
    mkdir -p "$folder/bin"; cp "$0" "$folder/bin/python"; touch "$folder/pyvenv.cfg" ;;
  "-m pip") [ "$3" = install ] || exit 0
    echo "pip installs"
    echo "echo running on 3.{minor}" > "${{0%/*}}/smokelens"; chmod +x "${{0%/*}}/smokelens" ;;
esac
"""

pytestmark = pytest.mark.skipif(sys.platform == "win32" or not shutil.which("make"), reason="needs make and sh")


class Computer:
    def __init__(self, folder):
        self.programs, self.checkout = folder / "bin", folder / "my checkout"
        self.programs.mkdir()
        for tool in TOOLS:
            (self.programs / tool).symlink_to(shutil.which(tool))
        shutil.copytree(ROOT / ".ci", self.checkout / ".ci")
        for name in ("Makefile", "pyproject.toml"):
            shutil.copy(ROOT / name, self.checkout)

    def add_python(self, name, minor):
        path = self.programs / name
        path.write_text(PYTHON.format(minor=minor, real=sys.executable), encoding="utf-8")
        path.chmod(0o755)

    def run(self, *command):
        options = {"cwd": self.checkout, "env": {"PATH": str(self.programs)}, "capture_output": True, "text": True}
        done = subprocess.run(command, check=False, **options)
        return done.stdout + done.stderr


@pytest.fixture
def mac(tmp_path):
    computer = Computer(tmp_path)
    computer.add_python("python3", 9)
    return computer


def test_it_says_what_is_needed_and_leaves_nothing(mac):
    assert "needs Python 3.11 or later, and python3 is Python 3.9.0" in mac.run("make", "run")
    assert not (mac.checkout / ".venv").exists()


def test_it_finds_a_newer_python_replaces_the_old_environment_and_installs_once(mac):
    mac.run("python3", "-m", "venv", ".venv")
    mac.add_python("python3.12", 12)
    first, second = mac.run("make", "run"), mac.run("make", "run")
    assert "running on 3.12" in first and "running on 3.12" in second
    assert "pip installs" in first and "pip installs" not in second


def test_a_named_python_is_used(mac):
    mac.add_python("python3.12", 12)
    mac.add_python("mine", 13)
    assert "running on 3.13" in mac.run("make", "run", "PYTHON=mine")


def test_a_folder_that_is_no_environment_is_never_cleared(mac):
    mac.add_python("python3.12", 12)
    assert ".ci is not a virtual environment" in mac.run("make", "run", "VENV=.ci")
    assert (mac.checkout / ".ci" / "run").exists()

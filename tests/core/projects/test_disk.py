"""Windows denies a replace while another program holds the file. Here its error is injected."""

import errno
import os
from pathlib import Path

import pytest

from smokelens import SmokeLensError
from smokelens.projects import disk


@pytest.fixture
def old_file(tmp_path):
    path = tmp_path / "table.csv"
    path.write_bytes(b"old")
    return path


@pytest.fixture
def fail_replace(monkeypatch):
    """Make the next replaces fail, and return the list of pauses that are taken."""

    def inject(number, times):
        errors, pauses = [OSError(number, os.strerror(number))] * times, []

        def replace(source, target):
            if errors:
                raise errors.pop()
            os.replace(source, target)  # noqa: PTH105

        monkeypatch.setattr(Path, "replace", replace)
        monkeypatch.setattr(disk.time, "sleep", pauses.append)
        return pauses

    return inject


def test_a_file_that_is_held_for_a_moment_is_written(old_file, fail_replace):
    fail_replace(errno.EACCES, times=3)
    disk.write_atomically(old_file, "new")
    assert [path.read_bytes() for path in old_file.parent.iterdir()] == [b"new"]


def test_a_file_that_stays_held_is_intact_and_the_cause_is_named(old_file, fail_replace):
    pauses = fail_replace(errno.EACCES, times=100)
    with pytest.raises(SmokeLensError, match="Excel, OneDrive or a virus scanner") as raised:
        disk.write_atomically(old_file, "new")
    assert "space" not in raised.value.remedy
    assert 0.5 < sum(pauses) < 2
    assert [path.read_bytes() for path in old_file.parent.iterdir()] == [b"old"]


def test_a_full_disk_is_reported_at_once(old_file, fail_replace):
    pauses = fail_replace(errno.ENOSPC, times=1)
    with pytest.raises(SmokeLensError, match="Free some space"):
        disk.write_atomically(old_file, "new")
    assert pauses == []

"""Publishing, under Windows' rule that a file which a program holds open cannot be replaced."""

import errno
from contextlib import closing
from pathlib import Path

import pytest

from fair_curves.addon.files.drafts import Drafts
from fair_curves.addon.files.limits import FileError


@pytest.fixture
def hold(monkeypatch):
    """Makes so many renames onto a name fail, as they would there."""
    left, replace = {}, Path.replace

    def refusing(self, target):
        if left.get(target.name):
            left[target.name] -= 1
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr("time.sleep", lambda _: None)
    return left.__setitem__


def publish(folder):
    for name in "ac":
        (folder / name).write_text("old")
    with closing(Drafts()) as drafts:
        for name in "abc":
            drafts.add(folder / name).write_text("new")
        drafts.publish()


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_a_brief_hold_is_waited_out(hold, tmp_path):
    hold("c", 3)
    publish(tmp_path)
    assert contents(tmp_path) == dict.fromkeys("abc", "new")


def test_an_open_file_is_named_and_the_others_are_taken_back(hold, tmp_path):
    hold("c", 99)
    with pytest.raises(FileError, match="c cannot be written: it is open in another program"):
        publish(tmp_path)
    assert contents(tmp_path) == {"a": "old", "c": "old"}

"""Reads files in this process, without Blender."""

from pathlib import Path

import pytest

from fair_curves.addon.files.formats import TableFormat
from fair_curves.addon.files.reading import read_file


@pytest.fixture(scope="session")
def cases():
    """The folder of small files that each stand for a kind of fault."""
    return Path(__file__).parent / "cases"


@pytest.fixture
def load(tmp_path):
    """The paths in a file of this name and content. Leaves its `notes`, `groups` and `titles`."""

    def load(name, content, **form):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        notes = []
        load.groups = read_file(path, TableFormat(**form), notes)
        load.notes = "\n".join(notes)
        load.titles = [group.title(index) for group in load.groups for index in range(len(group.paths))]
        return [path for group in load.groups for path in group.paths]

    return load

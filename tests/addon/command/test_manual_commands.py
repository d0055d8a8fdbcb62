"""Every `fair-curves` command in the README and the manual runs, in a block or within a sentence."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
TEXT = "\n".join(page.read_text("utf-8") for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))])
FOUND = re.findall(r"^ *fair-curves ((?:.*\\\n)*.+)|`fair-curves\s([^`]+)`", TEXT, re.MULTILINE)
# One with INPUT for a file only shows the form.
COMMANDS = sorted(
    {" ".join("".join(each).replace("\\\n", "").split()) for each in FOUND if "INPUT" not in "".join(each)}
)


def test_commands_are_found_in_blocks_and_within_sentences():
    assert {"examples/trail.gpx -o trail.svg", "examples/wing.dat -o wing.svg --preset outline"} <= set(
        COMMANDS
    )


@pytest.mark.parametrize("line", COMMANDS)
def test_the_command_runs(command, here, line):
    shutil.copytree(ROOT / "examples", here / "examples")
    words = shlex.split(line, comments=True)
    done = command(*words)
    assert done.returncode == 0, done.stderr
    assert Path(words[words.index("-o") + 1]).exists() if "-o" in words else done.stdout

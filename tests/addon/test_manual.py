"""The installed extension opens its own copy of the manual."""

import re
import webbrowser
from pathlib import Path
from urllib.parse import urljoin, urlparse
from urllib.request import url2pathname

import bpy
import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.usefixtures("scene")
def test_every_page_and_picture_can_be_reached_from_the_one_that_opens(monkeypatch):
    waiting, seen = [], set()
    monkeypatch.setattr(webbrowser, "open", waiting.append)
    assert bpy.ops.fair_curves.open_manual() == {"FINISHED"}
    while waiting:
        url = urlparse(waiting.pop())
        file = Path(url2pathname(url.path))
        assert file.exists()
        assert not file.is_relative_to(ROOT)
        if file.suffix != ".html":
            continue
        text = file.read_text(encoding="utf-8")
        assert not url.fragment or f'id="{url.fragment}"' in text
        if file not in seen:
            seen.add(file)
            links = (urljoin(file.as_uri(), link) for link in re.findall(r'(?:href|src)="(.*?)"', text))
            waiting += (link for link in links if link.startswith("file:"))
            prose = re.sub(r"<code>.*?</code>", "", text, flags=re.DOTALL)
            assert not re.findall(r"\*\*|\]\(|`|\|--|>#+ ", prose), file.name
    assert {file.stem for file in seen} == {"README", *(page.stem for page in ROOT.glob("docs/*.md"))}

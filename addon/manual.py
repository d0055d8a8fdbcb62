"""The manual as web pages, for a browser. It reads as much Markdown as the manual's own pages use."""

import html
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
_STYLE = (
    ":root{color-scheme:light dark}body{font:16px/1.5 sans-serif;max-width:56em;margin:auto;padding:1em}"
    "img{max-width:100%}table{border-collapse:collapse}td,th{border:1px solid #8886;padding:.3em .6em}"
    "th{text-align:left}code,pre{background:#8882}pre{padding:.6em;overflow:auto}pre code{background:none}"
)
_BLOCK = re.compile(r"^```\w*\n(?P<code>(?s:.*?))^```$|(?P<text>(?:^(?!```).+\n?)+)", re.MULTILINE)
_SPAN = re.compile(
    r"`(?P<code>[^`]+)`|(?P<image>!?)\[(?P<label>[^\]]+)\]\((?P<link>[^)\s]+)\)"
    r"|\*\*(?P<strong>.+?)\*\*|(?<!\w)\*(?P<em>\w[^*]*)\*",
    re.DOTALL,
)
_ITEM = re.compile(r"^(?:- |\d+\. )", re.MULTILINE)


def write_pages(folder: Path) -> None:
    """Write README.html and docs/*.html into the folder. Their pictures stay where they are."""
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        target = folder / page.relative_to(ROOT).with_suffix(".html")
        text = re.sub(r"(?m)^<!--.*-->$", "", page.read_text(encoding="utf-8"))
        home = '<p><a href="../README.html#manual">All pages</a></p>' * (page.parent != ROOT)
        body = "\n".join(_block(found, page) for found in _BLOCK.finditer(text))
        head = f'<!doctype html><meta charset="utf-8"><title>Fair Curves</title><style>{_STYLE}</style>'
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_text(f"{head}\n{home}{body}\n", encoding="utf-8")


def _block(found: re.Match[str], page: Path) -> str:
    if found["code"] is not None:
        return f"<pre><code>{html.escape(found['code'])}</code></pre>"
    text = found["text"].strip()
    if heading := re.fullmatch(r"(#+) (.*)", text):
        level, anchor = len(heading[1]), re.sub(r"[^\w -]", "", heading[2]).lower().replace(" ", "-")
        return f'<h{level} id="{anchor}">{_spans(heading[2], page)}</h{level}>'
    if text.startswith("|"):
        titles, _, *rows = (re.split(r"(?<!\\)\|", line)[1:-1] for line in text.splitlines())
        lines = [_wrapped("th", titles, page), *(_wrapped("td", row, page) for row in rows)]
        return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"
    lead, *items = _ITEM.split(text)
    kind = "ul" if text[len(lead) :].startswith("-") else "ol"
    listing = f"<{kind}>{_wrapped('li', items, page)}</{kind}>" if items else ""
    return (_wrapped("p", [lead], page) if lead else "") + listing


def _wrapped(tag: str, texts: list[str], page: Path) -> str:
    return "".join(f"<{tag}>{_spans(text.strip(), page)}</{tag}>" for text in texts)


def _spans(text: str, page: Path) -> str:
    def marked(found: re.Match[str]) -> str:
        if found["code"]:
            return f"<code>{found['code']}</code>"
        if not found["link"]:
            tag = "strong" if found["strong"] else "em"
            return f"<{tag}>{_SPAN.sub(marked, found[tag])}</{tag}>"
        link, is_page = re.subn(r"\.md(?=#|$)", ".html", found["link"])
        if not (is_page or link.startswith("#") or "://" in link):
            if not (file := (page.parent / link).resolve()).exists():  # of the checkout, and not in the zip
                return _SPAN.sub(marked, found["label"])
            link = file.as_uri()
        if found["image"]:
            return f'<img src="{link}" alt="{found["label"]}">'
        return f'<a href="{link}">{_SPAN.sub(marked, found["label"])}</a>'

    return _SPAN.sub(marked, html.escape(text.replace("\\|", "|")))

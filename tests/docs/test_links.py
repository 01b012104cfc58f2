"""Every link between the repository's Markdown files leads to a file, and to a heading in it."""

import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
MANUAL = sorted((ROOT / "docs").glob("*.md"))


@cache
def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def targets(page):
    inline = (child for token in tokens(page) for child in token.children or ())
    return [url for child in inline if (url := child.attrGet("href") or child.attrGet("src"))]


def anchors(page):
    """As GitHub makes them from the headings."""
    parsed = tokens(page)
    headings = (parsed[at + 1] for at, token in enumerate(parsed) if token.type == "heading_open")
    texts = ("".join(child.content for child in heading.children) for heading in headings)
    return {re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in texts}


def broken_links(page):
    def leads_somewhere(url):
        target = page.parent / unquote(url.path) if url.path else page
        return target.exists() and (not url.fragment or url.fragment in anchors(target))

    urls = (urlsplit(target) for target in targets(page))
    return [url.geturl() for url in urls if not url.scheme and not leads_somewhere(url)]


@pytest.mark.parametrize("page", [*sorted(ROOT.glob("*.md")), *MANUAL], ids=lambda page: page.name)
def test_no_link_is_broken(page):
    assert broken_links(page) == []


def test_a_missing_file_heading_or_image_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# The `a.b` file\n[x](#the-ab-file) [x](page.md#b) [x](no.md) ![x](no.png)")
    assert broken_links(page) == ["page.md#b", "no.md", "no.png"]


def test_the_readme_and_the_site_list_every_page():
    pages = {page.name for page in MANUAL}
    navigation = (ROOT / "mkdocs.yml").read_text(encoding="utf-8")
    assert set(re.findall(r"[\w-]+\.md", navigation)) == pages
    only_for_the_site = {"index.md", "python-reference.md"}
    linked = {target.removeprefix("docs/") for target in targets(ROOT / "README.md")}
    assert pages - linked - only_for_the_site == set()

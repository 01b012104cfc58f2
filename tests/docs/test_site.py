"""Builds the site as `make docs` does, and uses it from disk in a browser."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lpdc
from tests.browser import chromium

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    shutil.copy(ROOT / "mkdocs.yml", folder)
    shutil.copytree(ROOT / "docs", folder / "docs")
    (folder / "lpdc").symlink_to(ROOT / "lpdc")
    command = [sys.executable, "-m", "zensical", "build", "--strict"]
    built = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert built.returncode == 0, built.stdout + built.stderr
    return folder / "site"


def test_the_reference_has_every_public_name(site):
    page = (site / "python-reference.html").read_text(encoding="utf-8")
    assert [name for name in lpdc.__all__ if f'id="lpdc.{name}"' not in page] == []


def test_the_search_works_from_disk_without_a_network(site):
    requested = []
    with chromium() as browser:
        page = browser.new_page(offline=True)
        page.on("request", lambda request: requested.append(request.url))
        page.goto((site / "index.html").as_uri())
        page.locator(".md-search__button").click()
        page.get_by_placeholder("Search").fill("half-life")
        page.locator("[role=option][href*='curves.html']").first.wait_for()
    assert [url for url in requested if not url.startswith(("file:", "blob:", "data:"))] == []

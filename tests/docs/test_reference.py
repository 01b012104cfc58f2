import re

import pytest

from docs.generate import FOLDER, pages


@pytest.mark.parametrize("name", ["tables.md", "settings.md"])
def test_the_reference_is_current(name):
    current = (FOLDER / name).read_text(encoding="utf-8") == pages()[name]
    assert current, f"docs/{name} is stale: run `python -m docs.generate`"


@pytest.mark.parametrize("page", sorted(FOLDER.glob("*.md")), ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!\w+:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (FOLDER / target).exists()] == []

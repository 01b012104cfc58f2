import pytest

from docs.generate import FOLDER, pages


@pytest.mark.parametrize("name", ["tables.md", "settings.md"])
def test_the_reference_is_current(name):
    current = (FOLDER / name).read_text(encoding="utf-8") == pages()[name]
    assert current, f"docs/{name} is stale: run `python -m docs.generate`"

"""Programs written against a release keep working."""

from pathlib import Path

import pytest

from tests.compatibility.surface import surface

RELEASED = set(Path(__file__).with_name("2451564.txt").read_text(encoding="utf-8").splitlines())


@pytest.fixture(scope="module")
def today():
    return set(surface())


def subjects(facts):
    """The table, setting, function or command of each fact."""
    return {subject(fact) for fact in facts}


def subject(fact):
    kind, name, *rest = fact.split()
    if kind == "command":
        return rest[0]
    return name.partition("(")[0] if "(" in name else name.rpartition(".")[0]


def test_all_that_was_released_is_still_there(today):
    optional = {fact.partition(" = ")[0] + " is required" for fact in today if " = " in fact}
    assert sorted(RELEASED - today - optional) == []


def test_nothing_that_was_released_requires_more(today):
    required = {fact for fact in today - RELEASED if fact.endswith(" is required")}
    released = subjects(RELEASED)
    assert sorted(fact for fact in required if subject(fact) in released) == []

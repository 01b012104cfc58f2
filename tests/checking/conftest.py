import pytest

from tests.report import runs


@pytest.fixture(scope="session")
def workshop():
    return runs.workshop()


@pytest.fixture(scope="session")
def oddly_named():
    return runs.oddly_named()

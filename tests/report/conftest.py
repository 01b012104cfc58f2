import pytest

from tests.browser import chromium
from tests.report import runs


@pytest.fixture(scope="session")
def workshop():
    return runs.workshop()


@pytest.fixture(scope="session")
def oddly_named():
    return runs.oddly_named()


# Playwright keeps an event loop running, which other modules' tests must not inherit.
@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def visit(browser):
    """Opens a report, and fails the test on any complaint, dialog or request of the page."""
    context = browser.new_context(viewport={"width": 1200, "height": 900}, offline=True)
    context.set_default_timeout(60_000)
    trouble = []

    def open_report(path):
        page, address = context.new_page(), path.as_uri()
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", trouble.append)
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == address or trouble.append(request.url))
        page.goto(address)
        if page.locator("#charts").count():
            page.wait_for_selector('body[aria-busy="false"]')
        return page

    yield open_report
    context.close()
    assert trouble == []
